package sched

import (
	"time"

	"pvos/arch/hart"
	"pvos/qemu/virt"
)

// Clock is how time passes. It is set once, at boot.
var Clock struct {
	// Quantum says how long the next turn on a hart is.
	Quantum func() time.Duration

	// Pulse sends the periodic signals that are due; see SetPulse.
	Pulse func(*Hart)

	// Under the explorer nothing rings by itself, and the time is whatever it sets.
	Virtual bool
	Now     virt.Time
}

// Now returns the time.
func Now() virt.Time {
	if Clock.Virtual {
		return Clock.Now
	}
	return hart.Now()
}

// StartClock starts this hart's timer, which is raised from reset until then.
func (h *Hart) StartClock() {
	h.alarm, h.pulse = virt.Never, virt.Never
	h.startQuantum()
}

// A quantum belongs to the hart: a switch does not restart it, because setting
// the timer costs more than the switch.
func (h *Hart) startQuantum() {
	now := hart.Now()
	h.tick, h.errandsUntil = now.Add(Clock.Quantum()), now.Add(h.errandTime()) // errands are for Go's runtime
	h.SetTimer()
}

// SetTimer sets this hart's timer for the next thing that it must do.
func (h *Hart) SetTimer() { hart.SetTimer(min(h.tick, h.alarm, h.pulse)) }

// SetPulse has this hart call Clock.Pulse at the given time, if not before.
func (h *Hart) SetPulse(at virt.Time) {
	if at < h.pulse && !Clock.Virtual {
		h.pulse = at
		h.SetTimer()
	}
}

// An alarm is rung by the hart that set it, so alarms need neither a list nor a lock.
func (h *Hart) setAlarm(t *TCB, at virt.Time) {
	t.alarm.Store(int64(at))
	if at < h.alarm && !Clock.Virtual {
		h.alarm = at
		h.SetTimer()
	}
}

func (t *TCB) clearAlarm() { t.alarm.Store(int64(virt.Never)) }

// Alarm returns when t will be roused, or Never.
func (t *TCB) Alarm() virt.Time { return virt.Time(t.alarm.Load()) }

// Tick serves the timer interrupt, and reports whether the quantum is over.
func (h *Hart) Tick() (over bool) {
	now := hart.Now()
	for h.alarm <= now {
		first := None
		h.alarm = virt.Never
		for p, end := Main, Threads(); p < end; p++ {
			if at := p.TCB().Alarm(); at < h.alarm && hart.Peek(&p.TCB().Hart, "a thread that has moved sets its alarm anew") == h.ID {
				first, h.alarm = p, at
			}
		}
		if h.alarm <= now {
			h.Rouse(first)
		}
	}
	if h.pulse <= now {
		h.pulse = virt.Never
		Clock.Pulse(h)
	}
	if over = h.tick <= now; over && h.onErrand && now < h.errandsUntil { // for Go's runtime
		h.tick = now.Add(Clock.Quantum())
	} else if over && h.PID != None {
		h.Champion(false) // for Go's runtime
		h.startQuantum()
		return true
	} else if over {
		h.tick, h.noErrands = virt.Never, false // an idle hart does not tick
	}
	h.SetTimer()
	return false
}
