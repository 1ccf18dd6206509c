package sys

import (
	"fmt"
	"math"
	"time"
	"unsafe"

	"pvos/internal/abi"
)

// A Sem is a semaphore: a count and a first-in, first-out queue. Copies of it
// mean the same semaphore. The zero Sem behaves as a deleted one.
type Sem struct {
	handle abi.Handle
	name   *string
}

// Forever is a time that WaitFor and Delay never see the end of.
const Forever time.Duration = math.MaxInt64

// CreateSem is CREATE_SEM: it makes a semaphore with count free passes.
//
//go:noinline
func CreateSem(name string, count int) Sem {
	r := callNamed(caller(), abi.CallCreateSem, count, name)
	return Sem{abi.Handle(must(r, "CreateSem", name)), &name}
}

// String returns the semaphore's name.
func (s Sem) String() string {
	if s.name == nil {
		return "<no semaphore>"
	}
	return *s.name
}

// Wait is WAIT: it takes a pass, and joins the queue if there is none.
//
//go:noinline
func (s Sem) Wait() { wait(s.handle, s.name) }

// Signal is SIGNAL: it gives a pass to the head of the queue, or leaves it free.
//
//go:noinline
//go:nosplit
func (s Sem) Signal() { signal(s.handle, s.name) }

// SignalEvery has the timer interrupt signal s at the given period, counted from
// now and without drift, until it is called with 0 or s is deleted.
//
//go:noinline
func (s Sem) SignalEvery(period time.Duration) {
	if period < 0 {
		panic(fmt.Errorf("sys: SignalEvery(%v): the period %v is below zero; 0 stops the signals", s, period))
	}
	must(callWith(caller(), abi.CallSignalEvery, uint64(s.handle), uint64(period), nil), "SignalEvery", s.String())
}

// TryWait takes a free pass if there is one, and reports whether it did.
//
//go:noinline
func (s Sem) TryWait() bool {
	r := call(caller(), abi.CallTryWait, s.handle)
	return r != abi.TimedOut && must(r, "TryWait", s.String()) == abi.OK
}

// WaitFor is Wait for at most d. It returns nil if the caller passed, and else
// ErrTimeout or ErrDeleted. A free pass is taken even if d is zero or less.
//
//go:noinline
func (s Sem) WaitFor(d time.Duration) error {
	return errorOf(callWith(caller(), abi.CallWaitFor, uint64(s.handle), uint64(d), nil))
}

// Delete is DELETE_SEM. Every waiter is released with ErrDeleted.
//
//go:noinline
func (s Sem) Delete() { must(call(caller(), abi.CallDeleteSem, s.handle), "Delete", s.String()) }

// Inspect returns the count and the queue, head first, as they were at one
// moment. A count below zero is minus the number of waiters.
//
//go:noinline
func (s Sem) Inspect() (count int, queue []Process) {
	var handles abi.Queue
	for ok := false; !ok; {
		r := callWith(caller(), abi.CallInspect, uint64(s.handle), 0, unsafe.Pointer(&handles))
		count = int(must(r, "Inspect", s.String())) - abi.MaxProcesses
		queue, ok = named(handles[:max(-count, 0)])
	}
	return count, queue
}
