package main

import (
	"fmt"
	"sync/atomic"

	"pvos/arch/riscv64"
	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"tsl": tsl, "exclusion": exclusion, "pause": pause, "kernel": judge.Load, "harts": judge.Load})
}

// A process stands for a hart in these scenarios.
func hart(i int) string { return fmt.Sprint("hart", i) }

func tsl() {
	var x uint32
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
}

func yield(*uint32) { sys.Yield() }

// Only the lock orders the accesses to counter, so any weakness is a data race.
var counter int

func exclusion() {
	var x uint32
	for i := range 3 {
		judge.Spawn(hart(i), func() {
			for range 2 {
				riscv64.Lock(&x, yield)
				counter++
				riscv64.Unlock(&x)
			}
		})
	}
	judge.Join()
	judge.Require(counter == 6 && x == 0, "after 6 critical sections the counter is %d, and the lock's word %d", counter, x)
}

func pause() {
	var x uint32
	var freed atomic.Bool
	goOn := sys.CreateSem("pause", 0)
	riscv64.Lock(&x, yield)
	p := judge.Arrive(hart(1), func() {
		riscv64.Lock(&x, func(word *uint32) {
			judge.Require(word == &x, "pause was given another word than the lock's")
			if !freed.Load() {
				goOn.Wait()
			}
		})
	})
	for range 3 {
		judge.Require(!judge.Done(p), "Lock returned while the lock was held")
		goOn.Signal()
		judge.Settle()
	}
	riscv64.Unlock(&x)
	freed.Store(true)
	goOn.Signal()
}
