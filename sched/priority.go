package sched

import (
	"math/bits"
	"sync/atomic"

	"pvos/arch/hart"
	"pvos/internal/abi"
)

// Priorities are not in the lecture, and a first reading can skip this file.
//
// RL holds the ready threads of one priority, the highest. The others are set
// aside, in a queue for each priority, and the most urgent of those becomes RL
// when that runs out. While all have the same priority, nothing is set aside, and
// nobody is outranked.

// A Priority is higher for a more urgent process.
type Priority = abi.Priority

// pressing is the priority of a waiter that may have a timeout to carry out.
const pressing = abi.MaxPriority + 1

// idling is that of a hart with no thread. It asks for no more than recruit does.
const idling = abi.MinPriority - 1

// aside is guarded by RL's lock. No thread in it is as urgent as RL.priority.
var aside struct {
	queues [64]Queue // by level
	levels uint64    // a bit for each queue that is not empty
}

func level(p Priority) uint8 { return uint8(p-abi.MinPriority) % 64 }

// prioritized says whether any thread has ever had a priority but 0.
var prioritized atomic.Bool

// Levelled is set under the explorer that chooses each step itself. Priorities
// are then kept and reported, but have no say in who runs.
var Levelled bool

// attach puts t behind the ready threads of its priority. RL is locked, here and below.
//
//go:nosplit
func attach(t *TCB) {
	t.Place = Ready
	if t.priority < RL.priority {
		setAside(t.priority).Attach(t.PID)
		return
	}
	if t.priority > RL.priority && RL.Head != None {
		*setAside(RL.priority), RL.Head = RL.Queue, None
	}
	RL.priority = t.priority
	RL.Attach(t.PID)
}

// setAside returns the queue for a priority, which the caller must not leave empty.
func setAside(p Priority) *Queue {
	aside.levels |= 1 << level(p)
	q := &aside.queues[level(p)]
	q.kind = ofReady
	return q
}

// withdraw takes a ready thread off whichever queue it is on.
func withdraw(t *TCB) {
	switch q := &aside.queues[level(t.priority)]; {
	case t.Place == OnErrand:
		errands.Remove(t.PID)
	case t.priority == RL.priority:
		RL.Remove(t.PID)
	default:
		if q.Remove(t.PID); q.Head == None {
			aside.levels &^= 1 << level(t.priority)
		}
	}
}

// refill reports whether any thread is ready. RL then holds the most urgent.
func refill() bool {
	if RL.Head == None && aside.levels != 0 {
		top := uint8(bits.Len64(aside.levels)-1) % 64
		RL.Queue, RL.priority = aside.queues[top], Priority(top)+abi.MinPriority
		aside.queues[top].Head = None
		aside.levels &^= 1 << top
	}
	return RL.Head != None
}

// readyQueues yields every queue of ready threads, in the order in which they
// run. RL is locked.
func readyQueues(yield func(*Queue) bool) {
	if !yield(&errands.Queue) || !yield(&RL.Queue) {
		return
	}
	for levels := aside.levels; levels != 0; {
		top := bits.Len64(levels) - 1
		if levels &^= 1 << top; !yield(&aside.queues[top]) {
			return
		}
	}
}

// ReadyList fills in the ready processes, and returns their number.
func ReadyList(into *abi.Queue) (n int) {
	RL.lock.Acquire(RankRL)
	readyQueues(func(q *Queue) bool {
		n = q.listFrom(n, into)
		return true
	})
	RL.lock.Release(RankRL)
	return n
}

// outrank returns the hart that must give way to a ready thread, if it is not
// this one. When that hart has, it asks again, for the next.
//
//go:nosplit
func (h *Hart) outrank() hart.Set {
	least := h
	for id := HartID(0); Up > 1 && id < Up; id++ {
		if other := &Harts[id%abi.MaxHarts]; other.priority < least.priority {
			least = other
		}
	}
	if RL.least = least.priority; RL.priority <= RL.least || RL.least == idling {
		return 0
	}
	if RL.Head == None {
		refill()
	}
	if RL.Head == None || RL.priority <= RL.least {
		return 0
	} else if least != h {
		return least.ID.Set()
	}
	h.Outranked = true
	return 0
}

// GiveWay preempts the running thread if a more urgent one is ready. It is for
// after an IPI, which may have had another cause.
func (h *Hart) GiveWay() {
	if !prioritized.Load() {
		return
	}
	RL.lock.Acquire(RankRL)
	h.Outranked = refill() && RL.priority > h.priority
	RL.lock.Release(RankRL)
	if h.Outranked {
		h.Preempt(abi.OK)
	}
}

// rerank brings t's place into line with its priorities. The caller holds t's lock.
func (h *Hart) rerank(t *TCB) {
	to := max(t.own, t.inherited)
	if t.pressed {
		to = pressing
	}
	if to == t.priority || Levelled {
		return
	}
	prioritized.Store(true)
	RL.lock.Acquire(RankRL)
	if t.Place == Ready || t.Place == OnErrand {
		withdraw(t)
		t.priority = to
		attach(t)
	} else if t.priority = to; t.Place == Running {
		Harts[t.Hart].priority = to
	}
	h.trace(abi.EventPriority, t, int32(to))
	outranked := h.outrank()
	RL.lock.Release(RankRL)
	outranked.Interrupt()
}

// press says whether t is a waiter on loan with a time limit. One whose time is
// up must leave its queue at once, though more urgent processes keep every hart.
func (h *Hart) press(t *TCB, on bool) {
	if on != t.pressed && prioritized.Load() {
		t.pressed = on
		h.rerank(t)
	}
}

// SetPriority sets the running process's own priority.
func (h *Hart) SetPriority(to int64) abi.Result {
	if !abi.IsPriority(to) {
		return abi.BadPriority
	}
	t := h.Self()
	t.lock.Acquire(RankTCB)
	t.own = Priority(to)
	h.Trace(abi.EventSetPriority, 0, int32(to), abi.OK)
	h.rerank(t)
	t.lock.Release(RankTCB)
	return abi.OK
}

// Inherit has p run at no less than the given priority, in place of what it
// inherited before from the process donor. It does nothing if p has exited.
func (h *Hart) Inherit(p abi.Handle, priority Priority, donor abi.Handle) {
	if t := lockProcess(p); t != nil {
		_, was := t.Priority()
		t.inherited = priority
		if _, is := t.Priority(); is != was {
			h.traceInherit(t, is, donor)
		}
		h.rerank(t)
		t.lock.Release(RankTCB)
	}
}

// Priority returns the process's own priority, and that with what it inherits.
// While it waits for a mutex, only Inherit changes either.
func (t *TCB) Priority() (own, effective Priority) { return t.own, max(t.own, t.inherited) }

// PriorityOf returns both priorities of p, as CallPriority has them.
func PriorityOf(p abi.Handle) abi.Result {
	var own, effective Priority
	if t := lockProcess(p); t != nil {
		own, effective = t.Priority()
		t.lock.Release(RankTCB)
	}
	return abi.Priorities(own, effective)
}

// Inherited returns what Inherit last gave p, unless p has exited.
func Inherited(p abi.Handle) (priority Priority, alive bool) {
	t := lockProcess(p)
	if t == nil {
		return 0, false
	}
	priority = t.inherited
	t.lock.Release(RankTCB)
	return priority, true
}

// Priority returns the priority that the hart runs at. RL must hold still.
func (h *Hart) Priority() Priority { return h.priority }
