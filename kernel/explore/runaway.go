package explore

import (
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/qemu/virt"
	"pvos/sched"
)

// A loop that touches nothing shared makes a step that may never end. Its thread,
// a runaway, is set aside, and goes on when no actor can.
var runaways struct {
	overrun uint32 // ticks past a step's share, in all
	count   int
	aside   [abi.MaxThreads]bool
	last    sched.PID // to go on
}

// ticksFor returns the instructions that are allowed for so many steps, in ticks.
func ticksFor(steps uint32) uint32 { return steps / abi.StepsPerTick }

// Tick serves the timer.
func Tick(h *sched.Hart) {
	const long = 10
	if run.planned {
		exchange().Ticks++
	}
	if step.ticks++; step.ticks < long || !run.planned || console.Ending() {
		return
	}
	if runaways.overrun++; runaways.overrun > max(ticksFor(plan().Steps), long) {
		settle()
		record(abi.Entry{Op: abi.OpWoken, Actor: current(h).id, PC: h.Frame.PC + 1, Value: uint64(h.Self().Handle)})
		finish(h, abi.EndRunaway)
	}
	if h.Frame.PC >= probes().RuntimeEnd { // else it may hold a lock that others need
		note(abi.NoteLongStep)
		if !runaways.aside[h.PID] {
			runaways.aside[h.PID] = true
			runaways.count++
		}
		if a := find(h); a != nil {
			a.pid = h.PID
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
