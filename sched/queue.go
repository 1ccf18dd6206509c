package sched

import (
	"unsafe"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// A TCB has two links, because a waiter that is lent a hart passes through RL
// without losing its place among the waiters.
type queueKind uint8

const (
	ofWaiters queueKind = 2 * iota // the offset of its link
	ofReady
)

// A Queue is a first-in, first-out list, linked through the TCBs. The zero
// value is an empty queue of waiters. Its owner's lock guards it. The tail's
// link means nothing, and nor does Tail while the queue is empty.
type Queue struct {
	Head, Tail PID
	kind       queueKind
}

func (q *Queue) link(p PID) *PID {
	return (*PID)(unsafe.Add(unsafe.Pointer(&Table[p%abi.MaxThreads].link), q.kind))
}

// Next returns what follows p, or None.
func (q *Queue) Next(p PID) PID {
	if p == q.Tail {
		return None
	}
	return *q.link(p)
}

// Attach links p to the tail.
func (q *Queue) Attach(p PID) {
	if q.mark(p, true); q.Head == None {
		q.Head = p
	} else {
		*q.link(q.Tail) = p
	}
	q.Tail = p
}

// push links p to the head, for a list that is no line of waiters.
func (q *Queue) push(p PID) {
	if q.Head == None {
		q.Tail = p
	}
	*q.link(p), q.Head = q.Head, p
}

// Detach unlinks the head and returns it, or None if the queue is empty.
func (q *Queue) Detach() PID {
	p := q.Head
	q.Head = q.Next(p)
	q.mark(p, false)
	return p
}

// Remove unlinks p from wherever it stands. The others keep their order.
func (q *Queue) Remove(p PID) {
	before := None
	for at := q.Head; at != p; before, at = at, q.Next(at) {
		if at == None {
			riscv64.Panic("Remove: the TCB is not on this queue")
		}
	}
	if q.mark(p, false); before == None {
		q.Head = q.Next(p)
	} else {
		*q.link(before) = q.Next(p)
	}
	if q.Tail == p {
		q.Tail, *q.link(p) = before, None
	}
}

// List fills in the processes on q, head first, and returns their number.
func (q *Queue) List(into *abi.Queue) (n int) { return q.listFrom(0, into) }

func (q *Queue) listFrom(n int, into *abi.Queue) int {
	const why = "a thread on RL that is a process, and waits for nothing, stays so"
	// The bound on steps is for a panic's report, when q may be a loop.
	for p, steps := q.Head, 0; p != None && steps < len(Table) && n < len(into); p, steps = q.Next(p), steps+1 {
		if t := p.TCB(); q.kind == ofWaiters || hart.Peek(&t.Reason, why) == abi.NotWaiting && hart.Peek(&t.Handle, why) != 0 {
			into[n] = t.Handle
			n++
		}
	}
	return n
}
