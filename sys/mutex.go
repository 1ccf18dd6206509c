package sys

import (
	"sync/atomic"
	"time"
	"unsafe"

	"pvos/internal/abi"
)

// A Mutex is a lock with an owner, who runs at no less than the priority of the
// most urgent process that waits for it. Copies of it mean the same mutex. The
// zero Mutex behaves as a deleted one.
type Mutex struct {
	handle abi.Handle
	name   *string
}

// mutexesUsed says whether a process can have exited as an owner.
var mutexesUsed atomic.Bool

// CreateMutex makes a mutex that is free.
//
//go:noinline
func CreateMutex(name string) Mutex {
	mutexesUsed.Store(true)
	r := callNamed(caller(), abi.CallCreateMutex, 0, name)
	return Mutex{abi.Handle(must(r, "CreateMutex", name)), &name}
}

// String returns the mutex's name.
func (m Mutex) String() string {
	if m.name == nil {
		return "<no mutex>"
	}
	return *m.name
}

// Lock makes the caller the owner, and waits if there is one. If that is the
// caller itself, or has exited, it waits for ever.
//
//go:noinline
func (m Mutex) Lock() { lock(m.handle, m.name) }

// Unlock hands the mutex to its most urgent waiter, and among equals to the one
// that has waited longest, or else frees it. It panics with ErrNotOwner unless
// the caller is the owner.
//
//go:noinline
//go:nosplit
func (m Mutex) Unlock() { unlock(m.handle, m.name) }

// TryLock takes the mutex if it is free, and reports whether it did.
//
//go:noinline
func (m Mutex) TryLock() bool {
	r := call(caller(), abi.CallTryLock, m.handle)
	return r != abi.TimedOut && must(r, "TryLock", m.String()) == abi.OK
}

// LockFor is Lock for at most d. It returns nil if the caller is the owner, and
// else ErrTimeout or ErrDeleted. A free mutex is taken even if d is zero or less.
//
//go:noinline
func (m Mutex) LockFor(d time.Duration) error {
	return errorOf(callWith(caller(), abi.CallLockFor, uint64(m.handle), uint64(d), nil))
}

// Delete deletes the mutex, owned or not. Every waiter is released with ErrDeleted.
//
//go:noinline
func (m Mutex) Delete() { must(call(caller(), abi.CallDeleteMutex, m.handle), "Delete", m.String()) }

// Inspect returns the owner, or the zero Process if the mutex is free, and the
// waiters in the order in which they would get it, as they were at one moment.
//
//go:noinline
func (m Mutex) Inspect() (owner Process, queue []Process) {
	var handles abi.Queue
	for ok := false; !ok; {
		n := callWith(caller(), abi.CallInspectMutex, uint64(m.handle), 0, unsafe.Pointer(&handles))
		queue, ok = named(handles[:must(n, "Inspect", m.String())])
	}
	if len(queue) == 0 {
		return Process{}, nil
	}
	return queue[0], append([]Process(nil), queue[1:]...)
}
