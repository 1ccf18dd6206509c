package judge

import (
	"syscall"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

// These shape a scenario for the explorer of several harts, and do nothing elsewhere.

// ask makes a kernel call for the explorer, again if an interrupt came between.
func ask(c abi.Call, a, b int) int {
	for {
		r, _, errno := syscall.RawSyscall(abi.Gate, uintptr(c), uintptr(a), uintptr(b))
		for -abi.Result(errno) == abi.Interrupted { // Syscall, unlike RawSyscall, lets the collector go on meanwhile
			r, _, errno = syscall.Syscall(abi.Gate, uintptr(abi.CallContinue), 0, 0)
		}
		if -abi.Result(errno) != abi.BadState {
			return int(r)
		}
	}
}

// Meet keeps the caller's hart until n processes have called it, and all else
// has come to rest. They then go on together, and up to ticks time limits of under
// 10 ms run out, each at any moment. That meeting lasts until every hart is idle or in Part.
//
// The systematic search varies only what happens in meetings, if a program has
// any, and there only the order of the kernel's steps. That makes it small enough to exhaust.
func Meet(n, ticks int) { ask(abi.CallMeet, n, ticks) }

// Part keeps the caller's hart, and does nothing but serve its interrupts, until
// the meeting is over.
func Part() { ask(abi.CallMeet, 0, 0) }

// Rest is Settle on several harts. There a timer may stir a process at any moment,
// and all harts may idle while one waits for Go's runtime.
func Rest() {
	for explored() {
		explorerSettles(abi.NoHorizon)
		if _, stirs := restless(spawned); !stirs {
			return
		}
		sys.Delay(time.Microsecond)
	}
	pollUntilSettled(spawned)
}

// Cases calls try with one of the numbers from 0 to n-1, which the explorer
// searches one after another. In any other run it calls it with each in turn.
func Cases(n int, try func(i int)) {
	if chosen := ask(abi.CallCase, n, 0); chosen > 0 {
		try(chosen - 1)
		return
	}
	for i := range n {
		try(i)
	}
}
