package sched

import (
	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// RL is the ready list. It has a lock of its own: the holders of two
// semaphores' locks would otherwise race on it.
var RL = struct {
	lock Lock
	Queue
	asleep   hart.Set // the harts in wfi
	polling  uint32   // 1 while a hart watches for work and needs no IPI
	priority Priority // of all on it; see priority.go
	least    Priority // of any hart's thread, or idling
}{Queue: Queue{kind: ofReady}}

// ready attaches t to RL, and sees to it that an idle hart notices. The caller
// holds t's lock.
//
//go:nosplit
func (h *Hart) ready(t *TCB) {
	RL.lock.Acquire(RankRL)
	if t.priority == RL.priority {
		t.Place = Ready
		RL.Attach(t.PID)
	} else {
		attach(t)
	}
	h.trace(abi.EventReady, t, 0)
	if t.priority <= RL.least { // every hart has as good a use
		RL.lock.Release(RankRL)
		return
	}
	helpers := h.recruit()
	RL.lock.Release(RankRL)
	helpers.Interrupt()
}

// Dispatch is the lecture's "PID = detach(RL); LOADSW". It does not return, so
// the caller must have released every lock. Its result type lets a kernel call
// end in "return h.Dispatch()".
//
//go:nosplit
func (h *Hart) Dispatch() abi.Result {
	if Checked {
		h.checkDispatch()
	}
	RL.lock.Acquire(RankRL)
	var t *TCB
	if RL.Head != None && errands.Head == None && RL.priority == h.priority { // errands are for Go's runtime
		t, h.onErrand = next().TCB(), false
	} else {
		t = h.choose()
	}
	if Checked && !h.onErrand {
		h.checkChoice(t)
	}
	h.run(t.PID, t)
	t.Place, t.Hart = Running, h.ID
	h.trace(abi.EventDispatch, t, 0)
	if t.poked { // for Go's runtime
		hart.IPI(h.ID)
	}
	RL.lock.Release(RankRL)

	h.Switches++
	if h.fenced || h.onErrand || t.IsSuspended() {
		h.Refence()
	}
	riscv64.LOADSW(&t.Stateword)
	return abi.OK
}

// Yield sends the running thread to the tail of RL, unless it would be next
// anyway.
func (h *Hart) Yield() abi.Result {
	if !Contended() {
		return abi.OK
	}
	return h.requeue(abi.OK, abi.EventYield)
}

// Preempt takes the hart from the running thread. If that is in a kernel call,
// the call returns result later.
//
//go:nosplit
func (h *Hart) Preempt(result abi.Result) abi.Result { return h.requeue(result, abi.EventPreempt) }

//go:nosplit
func (h *Hart) requeue(result abi.Result, why abi.EventKind) abi.Result {
	t := h.Self()
	h.Outranked = false
	h.Trace(why, 0, 0, abi.OK)
	riscv64.SAVESW(&t.Stateword)
	if !h.Frame.Whole {
		t.setResult(result)
	} else if Checked && !t.Stateword.Whole {
		riscv64.Panic("SAVESW: the stateword of an interrupted process does not say that it is Whole")
	}
	t.lock.Acquire(RankTCB)
	h.SetPID(None)
	if h.onErrand { // for Go's runtime
		h.hasten(t)
	} else {
		h.ready(t)
	}
	t.lock.Release(RankTCB)
	return h.Dispatch()
}

// Contended reports whether any thread is ready.
func Contended() bool {
	const why = "a stale view costs one quantum at most"
	return hart.Peek(&RL.Head, why) != None || hart.Peek(&errands.Head, why) != None || hart.Peek(&aside.levels, why) != 0
}

// Crowd returns about how long RL is, up to most. It takes no lock.
func Crowd(most int) (n int) {
	hart.Unwatched()
	for p := RL.Head; p != None && n < most; p = RL.Next(p) {
		n++
	}
	hart.Watched()
	return n
}
