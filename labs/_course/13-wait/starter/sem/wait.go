package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Wait is WAIT(s). If the process has to wait, it gives up at the time expires.
func Wait(h *sched.Hart, handle abi.Handle, expires virt.Time) abi.Result {
	riscv64.Panic("WAIT is not written yet")
	return abi.OK
}

// Signal is SIGNAL(s).
func Signal(h *sched.Hart, handle abi.Handle) abi.Result {
	riscv64.Panic("SIGNAL is not written yet")
	return abi.OK
}
