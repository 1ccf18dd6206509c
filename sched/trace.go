package sched

import (
	"unsafe"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// Tracing says whether events are recorded. When they are not, each costs a
// load and a branch. It is for code that has no Hart at hand; a Hart has a copy.
var Tracing bool

var recorder struct {
	lock   Lock
	buffer abi.Addr
	drain  func()
}

// StartTrace records events in the abi.TraceBuffer at buffer. When that is
// full, drain must return only once the host has read it.
func StartTrace(buffer abi.Addr, drain func()) {
	Tracing, recorder.buffer = true, buffer
	for i := range Harts {
		Harts[i].tracing = true
	}
	riscv64.SetFunc(&recorder.drain, drain)
}

// Trace records a kernel call of the running process.
func (h *Hart) Trace(kind abi.EventKind, object abi.Handle, count int32, result abi.Result) {
	if h.tracing {
		h.traceCall(kind, object, count, result)
	}
}

// TraceCreate records a new semaphore or mutex.
//
//go:norace
func (h *Hart) TraceCreate(s abi.Handle, count int32, name *abi.Name) {
	if t := h.Self(); h.tracing {
		h.record(t, abi.Event{Kind: abi.EventCreate, Actor: t.Handle, Object: s, Count: count, PC: t.Site}, name)
	}
}

// trace records a move of the thread t.
func (h *Hart) trace(kind abi.EventKind, t *TCB, count int32) {
	if h.tracing {
		h.traceMove(kind, t, count)
	}
}

//go:noinline
//go:norace
func (h *Hart) traceCall(kind abi.EventKind, object abi.Handle, count int32, result abi.Result) {
	t := h.Self()
	e := abi.Event{Kind: kind, Actor: t.Handle, Object: object, Count: count, Result: result}
	if !h.Frame.Whole {
		e.PC = t.Site
	} else if kind == abi.EventPreempt {
		e.PC = h.Frame.PC + 1 // as if it were a return address
	}
	h.record(t, e, nil)
}

//go:noinline
//go:norace
func (h *Hart) traceMove(kind abi.EventKind, t *TCB, count int32) {
	h.record(t, abi.Event{Kind: kind, Actor: t.Handle, Count: count}, nil)
}

//go:norace
func (h *Hart) traceWake(t *TCB, result abi.Result) {
	e := abi.Event{Kind: abi.EventWake, Actor: h.Self().Handle, Other: t.Handle, Object: t.Object, Result: result}
	if t.Reason == abi.OnJoin {
		e.Actor = t.Object // which has no handle any more
	}
	h.record(h.Self(), e, nil)
}

//go:norace
func (h *Hart) traceSleep(t *TCB) {
	if t.wakeupWaiting {
		h.Trace(abi.EventSleep, 0, 1, abi.OK)
	} else {
		h.Trace(abi.EventSleep, 0, 0, abi.OK)
	}
}

//go:norace
func (h *Hart) traceInherit(t *TCB, effective Priority, donor abi.Handle) {
	if h.tracing {
		h.record(t, abi.Event{Kind: abi.EventInherit, Actor: t.Handle, Other: donor, Count: int32(effective)}, nil)
	}
}

//go:norace
func (h *Hart) traceSpawn(t *TCB) {
	if h.tracing {
		h.record(&Table[t.Parent.Slot()], abi.Event{Kind: abi.EventSpawn, Actor: t.Parent, Object: t.Handle, Count: int32(t.own), PC: h.Self().Site}, &t.Name)
	}
}

// trace records a use of the lock; EventSpin only if it is held.
//
//go:norace
func (l *Lock) trace(kind abi.EventKind, rank Rank) {
	if hart.TakesTurns && Tracing && rank != RankTrace && (kind != abi.EventSpin || l.x != 0) {
		h := Here()
		h.record(h.Self(), abi.Event{Kind: kind, Object: abi.Handle(uintptr(unsafe.Pointer(l))), Count: int32(rank)}, nil)
	}
}

//go:norace
func (h *Hart) record(t *TCB, e abi.Event, name *abi.Name) {
	hart.Unwatched()
	recorder.lock.Acquire(RankTrace)
	b := riscv64.At[abi.TraceBuffer](recorder.buffer)
	if b.Len+2 > uint64(len(b.Events)) {
		recorder.drain()
		b.Len = 0
	}
	e.Time, e.Thread, e.Hart = int64(Now()), uint16(t.PID), uint8(h.ID)
	n := b.Len + 1
	b.Events[n-1] = e
	if name != nil {
		copy(riscv64.Bytes(&b.Events[n]), riscv64.Bytes(name))
		n++
	}
	b.Len = n // last, in case the run is cut off here
	recorder.lock.Release(RankTrace)
	hart.Watched()
}
