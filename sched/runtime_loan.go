package sched

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// lend lets a blocked process run its half of the kernel call, in package sys,
// while it keeps its place in the queue. It comes back through Continue.
//
// That is how a waiter answers the garbage collector, so that WAIT need not
// tell Go's runtime of every wait. It is also how a wait times out: the waiter
// leaves its own queue, so the timer needs no lock of a lower rank.
func (h *Hart) lend(t *TCB) {
	t.Lent, t.Direct = true, 0
	t.clearAlarm()
	t.setResult(abi.Interrupted)
	h.trace(abi.EventLend, t, 0)
	h.press(t, t.Expires != virt.Never && t.Reason != abi.OnDelay)
	h.ready(t)
}

// Continue goes on with the wait of the running process, which must be Lent.
func (h *Hart) Continue() abi.Result {
	t := h.Self()
	t.lock.Acquire(RankTCB)
	if t.Reason == abi.OnDelay && t.Expires <= Now() {
		h.wake(t, abi.OK)
	}
	t.Lent = false
	h.press(t, false)
	if t.Reason == abi.NotWaiting {
		t.lock.Release(RankTCB)
		return t.result
	}
	riscv64.SAVESW(&t.Stateword)
	h.block(t, t.Reason, t.Object, t.Expires)
	t.lock.Release(RankTCB)
	return h.Dispatch()
}
