package explore

import (
	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/qemu/virt"
	"pvos/sched"
)

// A loop that touches nothing shared makes a step that may never end. Its thread,
// a runaway, is set aside, and goes on when no actor can.
var runaways struct {
	ticks   int // of the timer, in this step
	overrun int // ticks past a step's share, in all
	count   int
	aside   [abi.MaxThreads]bool
	last    sched.PID // to go on
}

// Tick serves the timer, whose period is two million instructions.
func Tick(h *sched.Hart) {
	const long = 10
	if runaways.ticks++; runaways.ticks < long || !run.planned || linux.Ending() {
		return
	}
	if runaways.overrun++; runaways.overrun > max(int(plan().Steps)/4000, long) {
		record(abi.Entry{Op: abi.OpWoken, Actor: current(h).id, PC: h.Frame.PC + 1, Value: uint64(h.Self().Handle)})
		finish(h, abi.EndRunaway)
	}
	if h.Frame.PC >= probes().RuntimeEnd { // else it may hold a lock that others need
		note(abi.NoteLongStep)
		if !runaways.aside[h.PID] {
			runaways.aside[h.PID] = true
			runaways.count++
		}
		h.Park(virt.Never)
	}
}

// resumeRunaway lets the next of them go on for a tick.
func resumeRunaway(h *sched.Hart) {
	p := runaways.last
	for p = (p + 1) % abi.MaxThreads; !runaways.aside[p]; {
		p = (p + 1) % abi.MaxThreads
	}
	runaways.aside[p], runaways.last = false, p
	runaways.count--
	h.Unpark(p)
}
