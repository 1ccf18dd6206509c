package sched

import (
	"math/bits"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// readyQueues yields every queue of ready threads, in the order in which they
// run. RL is locked.
func readyQueues(yield func(*Queue) bool) {
	if !yield(&errands.Queue) || !yield(&RL.Queue) {
		return
	}
	for levels := aside.levels; levels != 0; {
		top := bits.Len64(levels) - 1
		if levels &^= 1 << top; !yield(&aside.queues[top]) {
			return
		}
	}
}

// ReadyList fills in the ready processes, and returns their number.
func ReadyList(into *abi.Queue) (n int) {
	RL.lock.Acquire(RankRL)
	readyQueues(func(q *Queue) bool {
		n = q.listFrom(n, into)
		return true
	})
	RL.lock.Release(RankRL)
	return n
}

// Audit panics unless each TCB is on RL or on one hart at most, and is marked so.
func Audit() {
	RL.lock.Acquire(RankRL)
	hart.Unwatched() // a hart that gives up its thread meanwhile only looks idle a little early
	var seen [abi.MaxThreads]bool
	ready, idle := auditPlaces(&seen)
	// Each TCB on RL has had an idle hart woken for it, while there was one.
	if RL.asleep != 0 && ready > idle-bits.OnesCount8(uint8(RL.asleep)) {
		riscv64.Panic("audit: a hart sleeps while a TCB is ready")
	}
	hart.Watched()
	RL.lock.Release(RankRL)
}

//go:norace
func auditPlaces(seen *[abi.MaxThreads]bool) (ready, idle int) {
	for i := range Up {
		p := Harts[i].PID
		if p != None && seen[p] {
			riscv64.Panic("audit: a TCB is on two harts")
		}
		if seen[p] = true; p == None {
			idle++
		}
	}
	readyQueues(func(q *Queue) bool {
		ready += auditQueue(q, seen)
		return true
	})
	return ready, idle
}

//go:norace
func auditQueue(q *Queue, seen *[abi.MaxThreads]bool) (n int) {
	for p := q.Head; p != None; p, n = q.Next(p), n+1 {
		switch t := p.TCB(); {
		case seen[p] || t.Place != Ready && t.Place != OnErrand:
			riscv64.Panic("audit: a TCB on RL is there twice, on a hart, or not ready")
		case q == &RL.Queue && t.priority != RL.priority,
			q != &RL.Queue && q != &errands.Queue && (q != &aside.queues[level(t.priority)] || t.priority >= RL.priority):
			riscv64.Panic("audit: a ready TCB is not among those of its priority")
		}
		seen[p] = true
	}
	return n
}
