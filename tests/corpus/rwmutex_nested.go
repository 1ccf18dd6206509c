package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("rwmutex-nested", deadlocks, rwmutexNested) }

// A reader takes its lock again, behind a writer that waits for the first hold.
func rwmutexNested(bug bool) {
	var mu sync.RWMutex
	value := 0
	get := func() int {
		mu.RLock()
		defer mu.RUnlock()
		return value
	}
	writer := sys.Spawn("writer", func() {
		mu.Lock()
		value++
		mu.Unlock()
	})
	mu.RLock()
	seen := value
	if bug {
		seen = get()
	}
	mu.RUnlock()
	writer.Join()
	sys.Assert(seen <= get(), "the value went backwards")
}
