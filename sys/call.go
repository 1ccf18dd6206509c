// Package sys is how a program calls the pvos kernel: semaphores, processes,
// sleep and wakeup, suspend and resume, the test-and-set instruction, priorities and mutexes.
//
// A call with no error result panics when it is misused, as a channel or a mutex
// does. The panic is an error that names the call and the object, and that
// errors.Is matches to ErrDeleted, ErrCount, ErrFull, ErrPriority or ErrNotOwner.
// Only that for a negative period of SignalEvery matches none.
//
// A plain goroutine that makes a kernel call becomes a process, a child of main.
package sys

import (
	"errors"
	"fmt"
	"unsafe"

	"pvos/internal/abi"
)

// The errors of kernel calls.
var (
	ErrTimeout   = errors.New("the time ran out")
	ErrDeleted   = errors.New("the semaphore or mutex was deleted, or never created")
	ErrCount     = errors.New("a semaphore's count must start at 0 or more, and stay below 2³¹")
	ErrFull      = errors.New("the kernel's table is full")
	ErrNotParent = errors.New("only an ancestor may suspend or resume a process")
	ErrState     = errors.New("the process has exited, or is in that state already")
	ErrPriority  = errors.New("a priority is from -31 to 31")
	ErrNotOwner  = errors.New("only its owner may unlock a mutex")
)

func errorOf(r abi.Result) error {
	switch r {
	case abi.TimedOut:
		return ErrTimeout
	case abi.Deleted:
		return ErrDeleted
	case abi.BadCount:
		return ErrCount
	case abi.Full:
		return ErrFull
	case abi.NotParent:
		return ErrNotParent
	case abi.BadState:
		return ErrState
	case abi.BadPriority:
		return ErrPriority
	case abi.NotOwner:
		return ErrNotOwner
	}
	if r < 0 {
		return fmt.Errorf("the kernel refused the call with result %d", r)
	}
	return nil
}

// must panics if r is an error of the given call on the given object.
func must(r abi.Result, call, object string) abi.Result {
	if r == abi.Full {
		panic(fmt.Errorf("sys: %s(%s): %w: there can be %d processes and %d semaphores at once, and as many mutexes; let some exit, or delete some",
			call, object, ErrFull, abi.MaxProcesses, abi.MaxSems-1))
	} else if r < 0 {
		panic(fmt.Errorf("sys: %s(%s): %w", call, object, errorOf(r)))
	}
	return r
}

// Each function that the program calls is marked go:noinline and passes on
// caller(), so that reports name the program's line and not one of ours.

// call makes a kernel call with one argument.
func call[A ~uint64 | ~int64](site abi.Addr, c abi.Call, a A) abi.Result {
	return callWith(site, c, uint64(a), 0, nil)
}

// callNamed makes a kernel call that takes a name.
func callNamed(site abi.Addr, c abi.Call, a int, name string) abi.Result {
	return callWith(site, c, uint64(a), uint64(len(name)), unsafe.Pointer(unsafe.StringData(name)))
}

func callWith(site abi.Addr, c abi.Call, a, b uint64, p unsafe.Pointer) abi.Result {
	r := ecall(c, a, b, p, site)
	if r == abi.NotProcess {
		adopt()
		r = ecall(c, a, b, p, site)
	}
	if r == abi.Interrupted {
		r = keepWaiting(site)
	}
	return r
}

// finish is the rest of a Wait, Signal, Lock or Unlock that one ecall did not settle.
//
//lint:ignore U1000 assembly uses it
func finish(handle abi.Handle, name *string, c abi.Call, r abi.Result, site abi.Addr) {
	switch r {
	case abi.Interrupted:
		r = keepWaiting(site)
	case abi.NotProcess:
		r = call(site, c, handle)
	}
	called := [...]string{abi.CallWait: "Wait", abi.CallSignal: "Signal", abi.CallLock: "Lock", abi.CallUnlock: "Unlock"}[c]
	if c == abi.CallLock || c == abi.CallUnlock {
		must(r, called, Mutex{handle, name}.String())
	} else {
		must(r, called, Sem{handle, name}.String())
	}
}

// keepWaiting finishes a wait that was interrupted. If its time ran out, one
// more call ends it.
func keepWaiting(site abi.Addr) abi.Result {
	if r := ecall(abi.CallContinue, 0, 0, nil, site); r != abi.Interrupted {
		return r
	}
	return waitLong(site)
}

// waitLong tells Go's runtime that the goroutine is in a system call, so that it
// collects without it. Plain entersyscall would not do: if the world stops just
// then, the stop waits for the call to return.
//
//go:nosplit
//go:noinline
func waitLong(site abi.Addr) abi.Result {
	entersyscallblock()
	r := abi.Interrupted
	for r == abi.Interrupted {
		r = ecall(abi.CallContinue, 0, 0, nil, site)
	}
	exitsyscall()
	return r
}

// Assert panics with the formatted message unless ok.
func Assert(ok bool, format string, args ...any) {
	if !ok {
		panic("assertion failed: " + fmt.Sprintf(format, args...))
	}
}

// Audit has the kernel check its own invariants: every count against its
// queue, and no TCB in two places. A broken one is a kernel panic.
//
//go:noinline
func Audit() { call(caller(), abi.CallAudit, abi.Handle(0)) }
