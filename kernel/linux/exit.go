package linux

import (
	"sync/atomic"

	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/sched"
)

// OnExit, if set, sees the program's exit first.
var OnExit func(h *sched.Hart, status abi.Status)

// verdict is the kernel's reason for ending the run, once it has one.
var verdict atomic.Uint32

func exit(h *sched.Hart, status abi.Status) result {
	if Ending() && h.PID != Sysmon {
		return restart(h, 0) // it must not cut the report short
	} else if Ending() {
		giveVerdict(h)
	}
	if OnExit != nil {
		OnExit(h, status)
	}
	console.Exit(h, status, false)
	return 0
}

// Condemn decides that the run ends with status, unless that is already
// decided. The caller must go on to Finish.
func Condemn(status abi.Status) bool { return verdict.CompareAndSwap(0, uint32(status)) }

// Ending reports whether the run is condemned.
func Ending() bool { return verdict.Load() != 0 }

// Finish ends a condemned run. For the host tool, it first has the runtime print
// every goroutine, which is the only account of who waits on a channel or mutex.
func Finish(h *sched.Hart) {
	if !console.Framed || sched.Threads() <= Sysmon {
		giveVerdict(h)
	}
	kill(h, uint64(Sysmon), sigDump)
}

// giveVerdict does not return.
func giveVerdict(h *sched.Hart) { console.Exit(h, abi.Status(verdict.Load()), true) }
