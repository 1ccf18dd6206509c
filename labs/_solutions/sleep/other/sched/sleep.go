package sched

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// add changes the count of the private semaphore that t's bits stand for, and
// returns what it was. It cannot go above 1.
func (t *TCB) add(change int) (was int) {
	if t.waiting {
		was = -1
	} else if t.wakeupWaiting {
		was = 1
	}
	t.waiting, t.wakeupWaiting = was+change < 0, was+change > 0
	return was
}

func (h *Hart) Sleep() abi.Result {
	t := h.Self()
	t.lock.Acquire(RankTCB)
	blocks := t.add(-1) == 0
	if blocks {
		riscv64.SAVESW(&t.Stateword)
		h.block(t, abi.OnWakeup, 0, virt.Never)
	}
	t.lock.Release(RankTCB)
	if blocks {
		return h.Dispatch()
	}
	return abi.OK
}

func (h *Hart) Wakeup(p abi.Handle) abi.Result {
	if t := lockProcess(p); t != nil {
		if t.add(1) < 0 {
			h.wake(t, abi.OK)
		}
		t.lock.Release(RankTCB)
	}
	return abi.OK
}
