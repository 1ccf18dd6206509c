package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("map-unlocked", races, mapUnlocked) }

// Writers lock a map and a reader does not. They use different keys, which
// makes no difference to a map.
func mapUnlocked(bug bool) {
	var mu sync.Mutex
	ages := map[string]int{"alice": 30}
	writer := sys.Spawn("writer", func() {
		mu.Lock()
		ages["bob"] = 40
		mu.Unlock()
	})
	reader := sys.Spawn("reader", func() {
		if !bug {
			mu.Lock()
			defer mu.Unlock()
		}
		sys.Assert(ages["alice"] == 30, "alice's age changed")
	})
	join(writer, reader)
}
