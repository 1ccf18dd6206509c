package sched

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// Sleep is SLEEP.
func (h *Hart) Sleep() abi.Result {
	riscv64.Panic("SLEEP is not written yet")
	return abi.OK
}

// Wakeup is WAKEUP(p). It does nothing if p has exited.
func (h *Hart) Wakeup(p abi.Handle) abi.Result {
	riscv64.Panic("WAKEUP is not written yet")
	return abi.OK
}
