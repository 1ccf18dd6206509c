package script

import (
	"math"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"pvos/internal/abi"
	"pvos/labs/judge"
	"pvos/sys"
)

// Added makes the n-th call that a lab's kernel/extra.go serves, from 0.
func Added(n, a, b int) int { return Raw(abi.NumCalls+abi.Call(n), a, b) }

// Raw makes a call with no stub, and returns the kernel's result.
func Raw(c abi.Call, a, b int) int { return int(callWith(0, c, uint64(a), uint64(b), nil)) }

// SleepResults looks at the results that package sys does not, on each way through SLEEP and WAKEUP.
func SleepResults() {
	want := func(c abi.Call, p abi.Result, what string) {
		r := callWith(0, c, uint64(p), 0, nil)
		judge.Require(r == abi.OK, "%s returned %d, and should have returned abi.OK", what, r)
	}
	var handle abi.Result
	judge.Spawn("A", func() {
		handle = callWith(0, abi.CallSelf, 0, 0, nil)
		want(abi.CallWakeup, handle, "an early Wakeup")
		want(abi.CallWakeup, handle, "a second early Wakeup")
		want(abi.CallSleep, 0, "a Sleep that found a wakeup waiting")
		want(abi.CallSleep, 0, "a Sleep that was woken")
	})
	judge.Rest()
	want(abi.CallWakeup, handle, "the Wakeup of a sleeper")
	judge.Join()
	want(abi.CallWakeup, handle, "the Wakeup of a process that had exited")
}

// AddedCalls makes each call from abi.NumCalls to 255 with no stub, and with arguments
// of all ones, and of one high bit. The kernel must refuse each. It returns the numbers that it knew.
func AddedCalls() (known []abi.Call) {
	for c := uintptr(abi.NumCalls); c < 256; c++ {
		_, _, errno := syscall.RawSyscall(abi.Gate, c, math.MaxUint, math.MaxUint)
		judge.Require(errno != 0, "the kernel accepted call %d, with arguments of all ones", c)
		if -abi.Result(errno) == abi.BadCall {
			judge.Require(callWith(0, abi.Call(c), 0, 0, nil) == abi.BadCall,
				"the kernel serves call %d, and yet answers bad arguments with abi.BadCall, which is for a number that is not in use", c)
			continue
		}
		_, _, errno = syscall.RawSyscall(abi.Gate, c, 1<<62, 1<<62)
		judge.Require(errno != 0, "the kernel accepted call %d, with arguments of 1<<62: check all their bits, before you narrow them", c)
		known = append(known, abi.Call(c))
		for _, alias := range []uintptr{c + 1<<8, c + 1<<16, c + 1<<32, c + 1<<63} {
			_, _, errno := syscall.RawSyscall(abi.Gate, alias, math.MaxUint, math.MaxUint)
			judge.Require(-abi.Result(errno) == abi.BadCall, "the kernel took call %d for call %d, and should have answered abi.BadCall", alias, c)
		}
	}
	return known
}

// Probe makes a call with no stub, and with each pair of arguments from some that
// lie around a bound, however they are packed. Any result will do but a kernel panic.
// It calls prepare before each, and while one blocks, release with 0, 1 and so on below the bound.
// If that does not help, the rest are left out.
func Probe(c abi.Call, bound uintptr, prepare func(), release func(int)) {
	arguments := []uintptr{0, 1, 2, 3, bound - 1, bound, bound + 1, 1 << bound, bound << 4, bound << 8, bound << 16, bound << 32, 1 << 63}
	var tries atomic.Uintptr
	p := sys.Spawn("prober", func() {
		for _, a := range arguments {
			for _, b := range arguments {
				prepare()
				callWith(0, c, uint64(a), uint64(b), nil)
				tries.Store(0)
			}
		}
	})
	for p.State() != sys.Exited {
		if sys.Delay(20 * time.Microsecond); p.State() != sys.Waiting {
			continue
		} else if tries.Load() == bound {
			return
		}
		release(int(tries.Add(1) - 1))
	}
}

// callWith is what a stub uses, for it sees to a wait that Go's runtime interrupts.
//
//go:linkname callWith pvos/sys.callWith
func callWith(site abi.Addr, c abi.Call, a, b uint64, p unsafe.Pointer) abi.Result
