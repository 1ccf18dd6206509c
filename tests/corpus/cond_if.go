package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("cond-if", panics, condIf) }

// A consumer checks its condition once. Another may take the item between the
// wakeup and the lock.
func condIf(bug bool) {
	var mu sync.Mutex
	nonEmpty := sync.NewCond(&mu)
	items := 0
	consumers := spawnEach("consumer", 2, func(int) {
		mu.Lock()
		defer mu.Unlock()
		for items == 0 {
			nonEmpty.Wait()
			if bug {
				break
			}
		}
		sys.Assert(items > 0, "there is nothing to take")
		items--
	})
	for range consumers {
		mu.Lock()
		items++
		mu.Unlock()
		nonEmpty.Signal()
	}
	join(consumers...)
}
