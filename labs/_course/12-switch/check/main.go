package main

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"pvos/labs/judge"
	"pvos/labs/judge/script"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{
		"boot":     func() { judge.Spawn("child", func() {}) },
		"calls":    calls,
		"integers": func() { preempt(2, integersKept) },
		"floats":   func() { preempt(2, floatsKept) },
		"explore":  script.TwoSemaphores, // for `pvos explore -harts 2`
		"harts": func() {
			judge.Load()
			preempt(6, func(before, after *registers) { integersKept(before, after); floatsKept(before, after) })
		},
	})
}

func calls() {
	s := sys.CreateSem("s", 0)
	judge.Arrive("waiter", func() {
		for _, want := range []error{nil, sys.ErrDeleted} {
			got := s.WaitFor(sys.Forever)
			judge.Require(got == want, "a wait ended with %v, and its waker said %v", got, want)
		}
	})
	s.Signal()
	judge.Settle()
	got := s.WaitFor(time.Microsecond)
	judge.Require(got == sys.ErrTimeout, "a wait that nobody signalled ended with %v", got)
	for _, want := range []int{1 << 31, 1<<62 | 1<<32} {
		got := script.Added(0, want, 0)
		judge.Require(got == want, "a wait ended with %#x, and its waker said %#x", got, want)
	}
	runtime.GC() // its signals make the kernel edit statewords
	s.Delete()
}

// registers is what hold loads and stores.
type registers struct {
	x, f [32]uint64
	fcsr uint64
}

// preempt has each process hold values of its own in all registers, until the
// others have cut in often enough. Meanwhile the collector's signals have the kernel edit statewords.
func preempt(processes int, kept func(before, after *registers)) {
	const enough, collections = 60, 8
	var last, cuts, collected atomic.Int64
	for id := range int64(processes) {
		judge.Spawn(fmt.Sprint("P", id+1), func() {
			var before, after registers
			for n := range uint64(32) {
				before.x[n] = (0xa0+uint64(id))<<56 | n
				before.f[n] = (0xf0+uint64(id))<<56 | n
			}
			for round := uint64(id); cuts.Load() < enough || collected.Load() < collections; round++ {
				for n := range 32 { // so that every bit counts, and no earlier value will do
					before.x[n], before.f[n] = ^before.x[n]+round<<8, ^before.f[n]+round<<8
				}
				if before.fcsr = round%5<<5 | round*7%32; round%3 == 0 { // a rounding mode and flags, or none
					before.fcsr = 0
				}
				last.Store(id)
				hold(&before, &after)
				if last.Load() != id {
					cuts.Add(1)
				}
				kept(&before, &after)
			}
		})
	}
	for range collections {
		runtime.GC()
		collected.Add(1)
	}
}

func integersKept(before, after *registers) {
	const sp, g = 2, 27 // without which we would not be here
	for n := 1; n < 32; n++ {
		if n != sp && n != g && after.x[n] != before.x[n] {
			judge.Require(false, "register X%d held %#x before a preemption, and %#x after it", n, before.x[n], after.x[n])
		}
	}
}

func floatsKept(before, after *registers) {
	for n := range 32 {
		if after.f[n] != before.f[n] {
			judge.Require(false, "register F%d held %#x before a preemption, and %#x after it", n, before.f[n], after.f[n])
		}
	}
	judge.Require(after.fcsr == before.fcsr, "FCSR held %#x before a preemption, and %#x after it", before.fcsr, after.fcsr)
}
