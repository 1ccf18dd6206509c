package explore

import (
	"time"

	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/qemu/virt"
	"pvos/sched"
	"pvos/sem"
)

// Time passes only when a step needs it to. The clock is an actor, whose steps
// fire Go's timers and send the pulses of SignalEvery.

// poller is the thread of Go's runtime that waits for its next timer, if any does.
var poller struct {
	pid sched.PID
	due virt.Time
}

// surveyClock finds the clock's next step. A pulse that wakes nobody is none,
// unless somebody spins, perhaps for it.
func surveyClock(spins bool) {
	clock := clockSlot.actor()
	if step.disturbed || step.owner == clockSlot {
		poller.pid = sched.None
		for p := sched.Main; p < sched.Threads(); p++ {
			if at := p.TCB().Alarm(); linux.Polling(p) && at != virt.Never {
				poller.pid, poller.due = p, at
				clock.rank()
			}
		}
	}
	clock.pid, clock.due, clock.next = poller.pid, poller.due, abi.Entry{Op: abi.OpTimer}
	at, pulsed := sem.NextPulse(!spins)
	if at != virt.Never && (poller.pid == sched.None || at < poller.due) {
		clock.pid, clock.due, clock.next.Addr = sched.None, at, abi.Addr(pulsed)
		clock.rank()
	}
	if clock.setEnabled(poller.pid != sched.None || at != virt.Never); clock.enabled {
		note(abi.NoteTimers)
	}
}

// stall returns how much time a's next step lets pass while another is ready or overdue.
// It is the Value of that step's first entry.
func (a *actor) stall() virt.Time {
	if !a.waitsForClock() {
		return 0
	}
	from := a.due
	if clock := clockSlot.actor(); clock.enabled {
		from = min(from, clock.due)
	}
	for _, s := range living() {
		if other := s.actor(); other.enabled && other.waitsForClock() {
			from = min(from, other.due)
		} else if other.enabled {
			from = 0
		}
	}
	return max(a.due-max(from, sched.Now()), 0)
}

func withinHorizon(due virt.Time) bool {
	return run.horizon == abi.NoHorizon || due < sched.Now().Add(time.Duration(run.horizon))
}

func advance(to virt.Time) { sched.Clock.Now = max(sched.Clock.Now, to) }

// elapse lets time pass in an actor's step, and sends the pulses that fall due.
func elapse(h *sched.Hart, to virt.Time) {
	const mostBursts = 100 // the rest come late
	advance(to)
	for range mostBursts {
		if at, _ := sem.NextPulse(false); at > sched.Now() {
			return
		}
		note(abi.NoteTimers)
		sem.Pulse(h)
		changed(clockSlot.actor(), anyCall, anyCall)
		run.futile = 0
	}
}
