package sched

import (
	"pvos/arch/hart"
	"pvos/internal/abi"
)

// A process frozen at just any instruction might hold a lock of Go's allocator,
// and stop every other. So SUSPEND takes away only its right to execute the
// program's own code. It finishes what it does in a library, and is parked by
// the fault when it returns. A waiter is not touched, and so keeps its place.

// Suspend is SUSPEND(p).
func (h *Hart) Suspend(p abi.Handle) abi.Result {
	result := h.setSuspended(p, true, abi.EventSuspend)
	if result == abi.OK {
		h.Sync() // p may be on another hart
	}
	return result
}

// Resume is RESUME(p).
func (h *Hart) Resume(p abi.Handle) abi.Result {
	result := h.setSuspended(p, false, abi.EventResume)
	if result == abi.OK {
		h.Unpark(PID(p.Slot()))
	}
	return result
}

func (h *Hart) setSuspended(p abi.Handle, to bool, event abi.EventKind) abi.Result {
	family.lock.Acquire(RankFamily)
	result := abi.BadState
	t := lockProcess(p)
	if t != nil && !t.descendsFrom(h.Self()) {
		result = abi.NotParent
	} else if t != nil && t.Suspended != to {
		t.Suspended = to
		result = abi.OK
	}
	h.Trace(event, p, 0, result)
	if t != nil {
		t.lock.Release(RankTCB)
	}
	family.lock.Release(RankFamily)
	return result
}

func (t *TCB) descendsFrom(ancestor *TCB) bool {
	for p := t.Parent; p != 0; p = Table[p.Slot()].Parent {
		if p == ancestor.Handle {
			return true
		}
	}
	return false
}

// IsSuspended returns t.Suspended to the hart that runs t.
func (t *TCB) IsSuspended() bool {
	return hart.Peek(&t.Suspended, "Suspend and Resume see to it that the hart looks again")
}

// Refence denies this hart the program's own code if its thread is suspended
// or on an errand, and allows it otherwise. It reports whether the code was denied before.
func (h *Hart) Refence() (was bool) {
	was, h.fenced = h.fenced, h.onErrand || h.Self().IsSuspended()
	if was != h.fenced {
		hart.Fence(h.fenced)
	}
	return was
}
