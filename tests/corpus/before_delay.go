package main

import (
	"sync/atomic"
	"time"

	"pvos/sys"
)

func init() { register("before-delay", panics, beforeDelay) }

// A delay stands in for a WAIT, in the hope that it is long enough.
func beforeDelay(bug bool) {
	s := sys.CreateSem("s", 0)
	var didA atomic.Bool
	p1 := sys.Spawn("P1", func() {
		didA.Store(true)
		s.Signal()
	})
	sys.Delay(10 * time.Millisecond)
	if !bug {
		s.Wait()
	}
	sys.Assert(didA.Load(), "B came before A")
	p1.Join()
}
