package sched

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// Sleep finds its TCB as Wakeup does, by a handle that it reads with no lock. Only its own exit changes that.
func (h *Hart) Sleep() abi.Result {
	t := lockProcess(h.Self().Handle)
	if t.wakeupWaiting {
		t.wakeupWaiting = false
		t.lock.Release(RankTCB)
		return abi.OK
	}
	t.waiting = true
	riscv64.SAVESW(&t.Stateword)
	h.block(t, abi.OnWakeup, 0, virt.Never)
	t.lock.Release(RankTCB)
	h.Dispatch()
	return abi.OK
}

func (h *Hart) Wakeup(p abi.Handle) abi.Result {
	t := lockProcess(p)
	if t == nil {
		return abi.OK
	}
	was := t.waiting
	t.waiting, t.wakeupWaiting = false, !was
	if was {
		h.wake(t, abi.OK)
	}
	t.lock.Release(RankTCB)
	return abi.OK
}
