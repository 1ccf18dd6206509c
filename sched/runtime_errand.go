package sched

import (
	"time"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// Go's runtime does its work by passing it from thread to thread, and stops the
// world by hearing from each. If each of those steps went to the tail of RL, a
// collection among n busy processes would take n rounds of n turns, and behind
// an urgent process it would never end.
//
// So a thread can run out of turn, on an errand. It is fenced off from the
// program's own code meanwhile, as a suspended process is, and the errand ends at
// the fault when it comes back there. The program sees no more than that a call
// of a library has got further.

// errands is guarded by RL's lock.
var errands = struct {
	Queue
	priority Priority // of the most urgent thread that may be waiting for them
}{Queue: Queue{kind: ofReady}}

// inLibrary reports whether a thread that stopped at f has such work to go on with.
func inLibrary(f *riscv64.Frame) bool {
	return f.Whole && (f.PC < riscv64.Image().OwnStart || f.PC >= riscv64.Image().OwnEnd)
}

// enrol puts t at the tail of the errands. RL is locked.
func enrol(t *TCB) {
	t.Place = OnErrand
	errands.Attach(t.PID)
	errands.priority = max(errands.priority, t.priority)
}

// hasten is ready for a thread that the runtime needs. The caller holds t's lock.
func (h *Hart) hasten(t *TCB) {
	RL.lock.Acquire(RankRL)
	if !Levelled && refill() && t.priority <= RL.priority && inLibrary(&t.Stateword.Frame) {
		enrol(t)
	} else {
		attach(t)
	}
	h.trace(abi.EventReady, t, 0)
	helpers := h.recruit()
	RL.lock.Release(RankRL)
	helpers.Interrupt()
}

// errandIsNext reports whether the first errand comes before RL. They get every
// other quantum at most, or two goroutines that only wake each other would get all.
func (h *Hart) errandIsNext() bool {
	return RL.Head == None || errandOutranks(RL.priority) || errands.priority >= RL.priority && !h.noErrands
}

// errandOutranks reports whether a thread more urgent than that is among the errands, and so not on RL.
func errandOutranks(priority Priority) bool {
	for p := errands.Head; p != None; p = errands.Next(p) {
		if p.TCB().priority > priority {
			return true
		}
	}
	return false
}

// errandTime decides whether errands get the quantum that begins. If so they are
// not preempted for long enough to answer a signal before the next one comes.
func (h *Hart) errandTime() time.Duration {
	h.noErrands, h.ranErrand = h.ranErrand && !h.noErrands, false
	if h.noErrands || !h.onErrand && hart.Peek(&errands.Head, "it only decides a quantum's length") == None {
		return 0
	}
	const toAnswer = 2 * time.Millisecond
	return toAnswer
}

// Summon lets p, if it is ready, answer a signal out of turn.
func Summon(p PID) {
	RL.lock.Acquire(RankRL)
	if t := p.TCB(); hart.Peek(&t.Place, "only under RL's lock does it become Ready, or cease to be") == Ready && !Levelled {
		withdraw(t)
		enrol(t)
		t.summoned = true
	}
	RL.lock.Release(RankRL)
}

// Champion lends the runtime the priority of the most urgent thread that waits
// in it, the running one if waiting is set. Which thread that one needs is not
// known, so every lesser one that was stopped inside a library gets an errand.
func (h *Hart) Champion(waiting bool) {
	if !prioritized.Load() {
		return
	}
	RL.lock.Acquire(RankRL)
	top := abi.MinPriority
	if waiting {
		top = h.Self().priority
	}
	const why = "the next tick looks again"
	for p, end := Main, Threads(); p < end; p++ {
		t := p.TCB()
		if place := hart.Peek(&t.Place, why); place == OnErrand || place == Parked && !hart.Peek(&t.Suspended, why) {
			top = max(top, t.priority)
		}
	}
	if errands.priority = top; h.PID != None && top < h.priority && !h.ranErrand {
		// Nobody as urgent needs them, so Dispatch need not look at them each time.
		for errands.Head != None {
			attach(errands.Detach().TCB())
		}
	} else {
		enrolLesser(top)
	}
	RL.lock.Release(RankRL)
}

// enrolLesser goes by the order of the queues, or the last could wait for ever.
func enrolLesser(than Priority) {
	readyQueues(func(q *Queue) bool {
		for p := q.Head; p != None && q != &errands.Queue && p.TCB().priority < than; {
			t := p.TCB()
			if p = q.Next(p); inLibrary(&t.Stateword.Frame) {
				withdraw(t)
				enrol(t)
			}
		}
		return true
	})
}

// EndErrand lets the running thread into the program's own code again. Unless
// it must stay, it gives way to a more urgent thread; and if it was summoned, to any.
func (h *Hart) EndErrand(stay bool) {
	if !h.onErrand {
		return
	}
	if h.onErrand = false; !stay {
		RL.lock.Acquire(RankRL)
		h.priority = h.Self().priority
		outranked := h.outrank()
		leave := h.Self().summoned || refill() && RL.priority > h.priority || errandOutranks(h.priority)
		h.Self().summoned = false
		RL.lock.Release(RankRL)
		if outranked.Interrupt(); leave {
			h.Preempt(abi.OK)
		}
	}
	h.Refence()
}

// YieldToRuntime preempts a thread that waits for another to do the runtime's
// work, which it then goes on with out of turn.
func (h *Hart) YieldToRuntime() {
	h.onErrand = true
	h.Preempt(abi.OK)
}

// EndQuantum preempts the running thread, which is in Go's runtime or is not.
//
// An errand goes on while it is. And where a round is long, a thread that is in
// a library gets to finish there: a Spawn or a Println would take many rounds.
func (h *Hart) EndQuantum(inRuntime bool) {
	const many = 16
	switch {
	case !Contended():
		return
	case h.onErrand:
		h.onErrand = inRuntime
	case inLibrary(&h.Frame) && Crowd(many) == many:
		h.onErrand = true
		RL.lock.Acquire(RankRL)
		h.Self().summoned = true
		RL.lock.Release(RankRL)
	}
	h.Preempt(abi.OK)
}
