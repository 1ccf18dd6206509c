package linux

import (
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/sched"
)

// OnExit, if set, sees the program's exit first.
var OnExit func(h *sched.Hart, status abi.Status)

func exit(h *sched.Hart, status abi.Status) result {
	if console.Ending() && h.PID != Sysmon {
		return restart(h, 0) // it must not cut the report short
	} else if console.Ending() {
		console.GiveVerdict(h)
	}
	if OnExit != nil {
		OnExit(h, status)
	}
	console.Exit(h, status, false)
	return 0
}

// Finish ends a condemned run. For the host tool, it first has the runtime print
// every goroutine, which is the only account of who waits on a channel or mutex.
func Finish(h *sched.Hart) {
	if !console.Framed || sched.Threads() <= Sysmon {
		console.GiveVerdict(h)
	}
	kill(h, uint64(Sysmon), sigDump)
}
