package harts

import (
	"pvos/arch/riscv64"
	"pvos/arch/turns"
	"pvos/internal/abi"
	"pvos/sched"
	"pvos/sem"
)

// audit checks what must hold whenever no hart is in the middle of the kernel's work.
func audit() {
	ready, top := sched.AuditAtRest()
	sem.AuditAtRest()

	// A tick would hide either of these, a little later.
	asleep, outranked := false, false
	for id := range sched.Up {
		sleeps, interrupted := turns.Sleeping(abi.Mover(id))
		if interrupted {
			return
		}
		asleep = asleep || sleeps
		outranked = outranked || !sleeps && sched.Harts[id].Priority() < top
	}
	who := "one of Go's threads"
	if t := ready.TCB(); t.Handle != 0 {
		who = t.Name.Text()
	}
	if ready != sched.None && asleep {
		riscv64.Panic("audit: a hart sleeps, with no IPI on its way, while ", who, abi.IsReady)
	} else if ready != sched.None && outranked {
		riscv64.Panic("audit: a hart runs a lesser process, with no IPI on its way, while the more urgent ", who, abi.IsReady)
	}
}
