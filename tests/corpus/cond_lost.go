package main

import (
	"sync"
	"sync/atomic"

	"pvos/sys"
)

func init() { register("cond-lost", deadlocks, condLost) }

// The condition changes without the lock, so the signal can fall between the
// waiter's check and its Wait.
func condLost(bug bool) {
	var mu sync.Mutex
	changed := sync.NewCond(&mu)
	var ready atomic.Bool
	waiter := sys.Spawn("waiter", func() {
		mu.Lock()
		for !ready.Load() {
			changed.Wait()
		}
		mu.Unlock()
	})
	if bug {
		ready.Store(true)
	} else {
		mu.Lock()
		ready.Store(true)
		mu.Unlock()
	}
	changed.Broadcast()
	waiter.Join()
}
