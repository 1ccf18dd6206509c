package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("work-stealing", panics, workStealing) }

// The owner of a deque pops at the tail and a thief steals at the head. They
// must settle who gets the last task, and the owner does not ask.
func workStealing(bug bool) {
	var runs [2]atomic.Int32
	var head, tail atomic.Int32
	tail.Store(int32(len(runs)))
	thief := sys.Spawn("thief", func() {
		if h := head.Load(); h < tail.Load() && head.CompareAndSwap(h, h+1) {
			runs[h].Add(1)
		}
	})
	for {
		t := tail.Add(-1)
		h := head.Load()
		if h < t || h == t && (bug || head.CompareAndSwap(h, h+1)) {
			runs[t].Add(1)
		}
		if h >= t {
			break
		}
	}
	thief.Join()
	for i := range runs {
		sys.Assert(runs[i].Load() == 1, "task %d did not run exactly once", i)
	}
}
