package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("map-recheck", panics, mapRecheck) }

// A cache misses under the read lock and fills under the write lock, without
// looking again.
func mapRecheck(bug bool) {
	var mu sync.RWMutex
	owners := map[string]int{}
	fills := 0
	together("P", 2, func(me int) {
		mu.RLock()
		_, found := owners["key"]
		mu.RUnlock()
		if found {
			return
		}
		mu.Lock()
		defer mu.Unlock()
		if _, found := owners["key"]; bug || !found {
			owners["key"] = me
			fills++
		}
	})
	sys.Assert(fills == 1, "the entry was made %d times", fills)
}
