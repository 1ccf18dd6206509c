package sched

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// Block records that the running process waits, and takes it off the hart.
// SAVESW must be done: from here on another hart may load the TCB.
//
// The caller holds the lock of the queue that the process waits on, releases
// it afterwards, and then calls Dispatch.
//
//go:nosplit
func (h *Hart) Block(reason abi.Reason, object abi.Handle, expires virt.Time) {
	t := h.Self()
	t.lock.Acquire(RankTCB)
	h.block(t, reason, object, expires)
	t.lock.Release(RankTCB)
}

// block is Block for a caller that holds t's lock.
//
//go:nosplit
func (h *Hart) block(t *TCB, reason abi.Reason, object abi.Handle, expires virt.Time) {
	if Checked {
		h.checkBlock(t)
	}
	t.Place, t.Reason, t.Object, t.Expires = Blocked, reason, object, expires
	h.trace(abi.EventBlock, t, int32(reason))
	h.SetPID(None)
	if t.poked { // for Go's runtime
		h.lend(t)
	} else if expires != virt.Never {
		h.setAlarm(t, expires)
	}
}

// Wake ends the wait of p, which the caller has taken off its queue. The call
// that p waits in returns result.
//
//go:nosplit
func (h *Hart) Wake(p PID, result abi.Result) {
	t := p.TCB()
	t.lock.Acquire(RankTCB)
	h.wake(t, result)
	t.lock.Release(RankTCB)
}

// wake is Wake for a caller that holds t's lock.
//
//go:nosplit
func (h *Hart) wake(t *TCB, result abi.Result) {
	if Checked {
		checkWake(t)
	}
	if h.tracing {
		h.traceWake(t, result)
	}
	t.Reason = abi.NotWaiting
	if t.Lent { // for Go's runtime, or because its time is up
		t.result = result // Continue will find it
		return
	}
	if t.Expires != virt.Never {
		t.clearAlarm()
	}
	t.setResult(result)
	h.ready(t)
}

func (t *TCB) setResult(r abi.Result) { t.Stateword.X[riscv64.A0] = uint64(r) }

// Delay makes the running process wait until the given time.
func (h *Hart) Delay(until virt.Time) abi.Result {
	h.Trace(abi.EventDelay, 0, 0, abi.OK)
	riscv64.SAVESW(&h.Self().Stateword)
	h.Block(abi.OnDelay, 0, until)
	return h.Dispatch()
}
