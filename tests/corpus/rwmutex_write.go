package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("rwmutex-write", races, rwmutexWrite) }

// A counter of hits is updated under the read lock.
func rwmutexWrite(bug bool) {
	var mu sync.RWMutex
	hits := 0
	lock := sync.Locker(&mu)
	if bug {
		lock = mu.RLocker()
	}
	clients := spawnEach("client", 2, func(int) {
		lock.Lock()
		hits++
		lock.Unlock()
	})
	mu.RLock()
	sys.Assert(hits <= 2, "%d hits", hits)
	mu.RUnlock()
	join(clients...)
}
