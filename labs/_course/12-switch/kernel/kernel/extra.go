package kernel

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// extraCall serves check/main.go, on one hart: the caller waits, and is woken with a as its result.
func extraCall(h *sched.Hart, a abi.Handle, b uint64, pointer abi.Addr, c abi.Call) abi.Result {
	if c != abi.NumCalls {
		return abi.BadCall
	}
	self := h.PID
	riscv64.SAVESW(&h.Self().Stateword)
	h.Block(abi.OnDelay, 0, virt.Never)
	h.Wake(self, abi.Result(a))
	return h.Dispatch()
}
