// A spin lock that tests and then sets lets two processes in; TSL does not.
//
// Both locks meet the same worst case: a process that finds the lock free
// stalls until its rival has tested the lock too.
package main

import (
	"fmt"
	"sync/atomic"

	"pvos/sys"
)

// The loads and stores of x are atomic so that the compiler keeps each of them.
// The bug is the gap between the two.
func brokenLock(x *uint32, busy, stall func()) {
	for atomic.LoadUint32(x) == 1 {
		busy()
	}
	stall()
	atomic.StoreUint32(x, 1)
}

func tslLock(x *uint32, busy, stall func()) {
	for sys.TSL(x) == 1 {
		busy()
	}
	stall() // harmless: x is 1 already
}

func main() {
	overlap := contend(brokenLock)
	fmt.Println("test, then set: both in the critical section at once:", overlap)
	sys.Assert(overlap, "the broken lock held")

	overlap = contend(tslLock)
	fmt.Println("TSL:            both in the critical section at once:", overlap)
	sys.Assert(!overlap, "TSL let two in")

	// sys.SpinLock is the TSL loop, ready made.
	var lock sys.SpinLock
	total := 0
	twice(func() {
		for range 10_000 {
			lock.With(func() { total++ })
		}
	})
	fmt.Println("two processes each add 10000 under a SpinLock:", total)
	sys.Assert(total == 20_000, "an update was lost")
}

// contend reports whether two processes were ever past the lock together.
func contend(lock func(x *uint32, busy, stall func())) bool {
	var (
		x                uint32
		sawFree, inside  atomic.Int32
		refused, overlap atomic.Bool
	)
	twice(func() {
		lock(&x, func() { refused.Store(true) }, func() {
			sawFree.Add(1)
			for sawFree.Load() < 2 && !refused.Load() {
				sys.Yield()
			}
		})
		if inside.Add(1) == 2 {
			overlap.Store(true)
		}
		// Stay until the rival has come in or been turned away.
		for !overlap.Load() && !refused.Load() {
			sys.Yield()
		}
		inside.Add(-1)
		atomic.StoreUint32(&x, 0)
	})
	return overlap.Load()
}

func twice(body func()) {
	p1, p2 := sys.Spawn("P1", body), sys.Spawn("P2", body)
	p1.Join()
	p2.Join()
}
