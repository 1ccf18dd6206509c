package main

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"pvos/arch/riscv64"
	"pvos/labs/judge"
	"pvos/labs/judge/script"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{
		"tsl": tsl, "exclusion": exclusion, "pause": func() { pause(); outrun() },
		"kernel": func() { patience(); judge.Load() }, "harts": judge.Load,
		"explore": script.TwoSemaphores, // for `pvos explore -harts 2`
	})
}

// A process stands for a hart in these scenarios.
func hart(i int) string { return fmt.Sprint("hart", i) }

func tsl() {
	var x, other uint32
	judge.Require(riscv64.TSL(&other) == 0 && other == 1, "TSL on a free word must return 0 and leave 1")
	for range 3 {
		judge.Require(riscv64.TSL(&other) == 1 && other == 1, "TSL on a held word must return 1 and leave 1")
	}
	var winners atomic.Int32
	for i := range 3 {
		judge.Spawn(hart(i), func() {
			old := riscv64.TSL(&x)
			judge.Require(old <= 1, "TSL returned %d from a word that was 0 or 1", old)
			if old == 0 {
				winners.Add(1)
			}
		})
	}
	judge.Join()
	judge.Require(winners.Load() == 1, "TSL returned 0 to %d of three callers", winners.Load())
	judge.Require(x == 1, "TSL left %d in the word", x)

	judge.Spawn(hart(3), func() { atomic.StoreUint32(&x, 0) }) // the holder leaves
	old := riscv64.TSL(&x)
	judge.Join()
	judge.Require(old+x == 1, "while the word was being freed, TSL returned %d, and the word is now %d: that was not one step", old, x)
}

func yield(*uint32) { sys.Yield() }

// Only the lock orders the accesses to guardedByX, so any weakness is a data race.
var guardedByX int

func exclusion() {
	var x, other uint32
	riscv64.Lock(&other, yield) // which must not stand in the way
	judge.Remark("holds another lock than x")
	defer riscv64.Unlock(&other)
	for i := range 3 {
		judge.Spawn(hart(i), func() {
			for range 2 {
				riscv64.Lock(&x, yield)
				judge.Remark("Lock(x) returns")
				guardedByX++
				judge.Remark("calls Unlock(x)")
				riscv64.Unlock(&x)
			}
		})
	}
	judge.Join()
	judge.Require(guardedByX == 6 && x == 0, "after 6 critical sections their count is %d, and the lock's word %d", guardedByX, x)
}

func pause() {
	const atOnce = 2 // pauses that do not block
	var words [2]uint32
	var freed [2]atomic.Bool
	var waiters [2]sys.Process
	goOn := [2]sys.Sem{sys.CreateSem("pause", 0), sys.CreateSem("other pause", 0)}
	for i := range words {
		x, pauses := &words[i], 0
		riscv64.Lock(x, yield)
		waiters[i] = judge.Spawn(hart(i+1), func() {
			riscv64.Lock(x, func(word *uint32) {
				judge.Require(word == x, "pause was given another word than the lock's")
				if pauses++; pauses > atOnce && !freed[i].Load() {
					goOn[i].Wait()
				}
			})
		})
		for range 3 {
			judge.Require(!judge.Spins(), "Lock goes round and round, and does not call pause")
			judge.Require(!judge.Done(waiters[i]), "Lock returned while the lock was held")
			word := atomic.LoadUint32(x)
			judge.Require(word == 1, "the word of a held lock is %d, and should be 1", word)
			goOn[i].Signal()
		}
	}
	for _, i := range []int{1, 0} {
		judge.Spins()
		riscv64.Unlock(&words[i])
		freed[i].Store(true)
		goOn[i].Signal()
		judge.Spins()
		judge.Require(judge.Done(waiters[i]), "of two locks with a waiter each, the one that was awaited last is free, and its waiter waits on")
	}
}

// outrun frees a lock, and takes it again if it is quicker than the waiter, which may have seen it free.
func outrun() {
	var x uint32
	judge.Remark("goes on with a new lock x")
	goOn := sys.CreateSem("pause", 0)
	riscv64.Lock(&x, yield)
	judge.Spawn(hart(3), func() {
		riscv64.Lock(&x, func(*uint32) {
			if atomic.LoadUint32(&x) == 1 {
				noRecursion()
				goOn.WaitFor(sys.Forever)
			}
		})
	})
	for range 4 {
		judge.Require(!judge.Spins(), "Lock goes round and round, and does not call pause")
		goOn.Signal()
		if atomic.StoreUint32(&x, 0); atomic.SwapUint32(&x, 1) == 1 {
			goOn.Delete()
			judge.Join()
			return
		}
	}
	atomic.StoreUint32(&x, 0)
	goOn.Delete()
	judge.Join()
}

func noRecursion() {
	var stack [8]uintptr
	seen := map[string]bool{}
	for frames, more := runtime.CallersFrames(stack[:runtime.Callers(2, stack[:])]), true; more; {
		var f runtime.Frame
		f, more = frames.Next()
		judge.Require(!seen[f.Function], "Lock calls itself as it waits, which would overrun the kernel's stack")
		seen[f.Function] = true
	}
}

// patience has a waiter make 100,000 pauses, or as many as it can in 30 million instructions.
func patience() {
	var x uint32
	var pauses atomic.Int64
	riscv64.Lock(&x, yield)
	p := judge.Spawn(hart(1), func() {
		riscv64.Lock(&x, func(*uint32) {
			if pauses.Add(1) == 100 {
				noRecursion()
			}
		})
	})
	for looks := 0; looks < 6 && pauses.Load() < 100_000; looks++ {
		before := pauses.Load()
		sys.Delay(5 * time.Millisecond)
		judge.Require(!judge.Done(p), "after %d pauses, Lock returned while the lock was held", pauses.Load())
		judge.Require(pauses.Load() > before, "after %d pauses, Lock goes round and round, and does not call pause", before)
	}
	riscv64.Unlock(&x)
	judge.Join()
}
