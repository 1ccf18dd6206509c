package sched

import (
	"math/bits"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// Audit panics unless each TCB is on RL or on one hart at most, and is marked so.
func Audit() {
	var seen [abi.MaxThreads]bool
	idle := 0
	RL.lock.Acquire(RankRL)
	for i := range Up {
		p := Harts[i].PID
		if p != None && seen[p] {
			riscv64.Panic("audit: a TCB is on two harts")
		}
		if seen[p] = true; p == None {
			idle++
		}
	}
	ready := 0
	for p := RL.Head; p != None; p, ready = RL.Next(p), ready+1 {
		if seen[p] || p.TCB().Place != Ready {
			riscv64.Panic("audit: a TCB on RL is there twice, on a hart, or not ready")
		}
		seen[p] = true
	}
	// Each TCB on RL has had an idle hart woken for it, while there was one.
	if RL.asleep != 0 && ready > idle-bits.OnesCount8(RL.asleep) {
		riscv64.Panic("audit: a hart sleeps while a TCB is ready")
	}
	RL.lock.Release(RankRL)
}
