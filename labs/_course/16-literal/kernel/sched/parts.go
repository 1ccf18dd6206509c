package sched

import (
	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// The parts that the lab "literal" builds a dispatcher of. None takes a lock for
// its caller, and none knows of priorities.

// LockRL takes the lock that the rest of the kernel uses for RL.
func LockRL() { RL.lock.Acquire(RankRL) }

// UnlockRL frees it.
func UnlockRL() { RL.lock.Release(RankRL) }

// Lock takes a TCB's lock.
func (t *TCB) Lock() { t.lock.Acquire(RankTCB) }

// Unlock frees it.
func (t *TCB) Unlock() { t.lock.Release(RankTCB) }

// EndWait ends t's wait with a result. It reports whether t must now go on RL: a
// waiter whose time was up may be there, or running, already.
func (h *Hart) EndWait(t *TCB, result abi.Result) bool {
	if t.Lent {
		h.wake(t, result)
		return false
	}
	if checkWake(t); h.tracing {
		h.traceWake(t, result)
	}
	if t.Reason = abi.NotWaiting; t.Expires != virt.Never {
		t.clearAlarm()
	}
	t.setResult(result)
	return true
}

// AttachRL is attach(t, RL). Until then t looks blocked to Go's collector, which takes its lock.
func (h *Hart) AttachRL(t *TCB) {
	t.lock.MustHold(RankTCB, "AttachRL")
	attach(t)
	h.trace(abi.EventReady, t, 0)
}

// DetachRL is PID = detach(RL). That is None if RL is empty.
func (h *Hart) DetachRL() {
	if h.PID != None {
		riscv64.Panic("DetachRL: the process on hart ", h.ID.String(), " has not blocked, and would be lost")
	}
	if RL.Head == None {
		return
	}
	t := h.choose()
	h.run(t.PID, t)
	t.Place, t.Hart = Running, h.ID
	if h.trace(abi.EventDispatch, t, 0); t.poked {
		h.ID.Set().Interrupt()
	}
}

// Load is LOADSW: it runs the process h.PID, and does not return.
func (h *Hart) Load() abi.Result {
	if h.PID == None {
		riscv64.Panic("LOADSW: PID is None, so there is no process to load")
	}
	h.MustHoldNone("LOADSW")
	h.Switches++
	h.Refence()
	riscv64.LOADSW(&h.Self().Stateword)
	return abi.OK
}

// Idle returns when RL is not empty. RL is locked before and after, and not while the hart sleeps.
func (h *Hart) Idle() {
	if RL.Head == None {
		h.idle()
	}
	if RL.Head == None { // only Go's runtime has work, which a dispatcher of these parts must find on RL
		attach(errands.Detach().TCB())
		refill()
	}
}

// Helpers are harts that must be told of work, by their method Interrupt.
type Helpers = hart.Set

// Recruit picks an idle hart, if there is one, for a process that has just gone on RL. RL is locked.
func (h *Hart) Recruit() Helpers {
	if RL.priority <= RL.least { // none is idle
		return 0
	}
	return h.recruit()
}
