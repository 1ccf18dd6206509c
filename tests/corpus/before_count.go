package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("before-count", panics, beforeCount) }

// The semaphore that should put A before B starts with a free pass.
func beforeCount(bug bool) {
	count := 0
	if bug {
		count = 1
	}
	s := sys.CreateSem("s", count)
	var didA atomic.Bool
	join(
		sys.Spawn("P1", func() {
			didA.Store(true)
			s.Signal()
		}),
		sys.Spawn("P2", func() {
			s.Wait()
			sys.Assert(didA.Load(), "B came before A")
		}),
	)
}
