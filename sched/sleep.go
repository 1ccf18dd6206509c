package sched

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// SLEEP and WAKEUP are a private semaphore squeezed into two bits: waiting is
// a count of -1, wakeupWaiting a count of 1. There is no 2, so two wakeups that
// come before a sleep are one.

// Sleep is SLEEP.
func (h *Hart) Sleep() abi.Result {
	self := h.Self()
	self.lock.Acquire(RankTCB)
	h.traceSleep(self)
	if self.wakeupWaiting {
		self.wakeupWaiting = false
		self.lock.Release(RankTCB)
		return abi.OK
	}
	self.waiting = true
	riscv64.SAVESW(&self.Stateword)
	h.block(self, abi.OnWakeup, 0, virt.Never)
	self.lock.Release(RankTCB)
	return h.Dispatch()
}

// Wakeup is WAKEUP(p). It does nothing if p has exited.
func (h *Hart) Wakeup(p abi.Handle) abi.Result {
	t := lockProcess(p)
	h.Trace(abi.EventWakeup, p, 0, abi.OK)
	if t == nil {
		return abi.OK
	}
	if t.waiting {
		t.waiting = false
		h.wake(t, abi.OK)
	} else {
		t.wakeupWaiting = true
	}
	t.lock.Release(RankTCB)
	return abi.OK
}
