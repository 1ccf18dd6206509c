package sched

import (
	"time"

	"pvos/qemu/virt"
)

// Clock is how time passes. It is set once, at boot.
var Clock struct {
	// Quantum says how long the next turn on a hart is.
	Quantum func() time.Duration

	// Under the explorer nothing rings by itself, and the time is whatever it sets.
	Virtual bool
	Now     virt.Time
}

// Now returns the time.
func Now() virt.Time {
	if Clock.Virtual {
		return Clock.Now
	}
	return virt.Now()
}

// StartClock starts this hart's timer, which is raised from reset until then.
func (h *Hart) StartClock() {
	h.alarm = virt.Never
	h.startQuantum()
}

// A quantum belongs to the hart: a switch does not restart it, because setting
// the timer costs more than the switch.
func (h *Hart) startQuantum() {
	h.tick = virt.Now().Add(Clock.Quantum())
	h.SetTimer()
}

// SetTimer sets this hart's timer for the next thing that it must do.
func (h *Hart) SetTimer() { virt.SetTimer(int(h.ID), min(h.tick, h.alarm)) }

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
	now := virt.Now()
	for h.alarm <= now {
		first := None
		h.alarm = virt.Never
		for p := Main; p < Threads(); p++ {
			if at := p.TCB().Alarm(); at < h.alarm && p.TCB().Hart == h.ID {
				first, h.alarm = p, at
			}
		}
		if h.alarm <= now {
			h.Rouse(first)
		}
	}
	if over = h.tick <= now; over && h.PID != None {
		h.startQuantum()
		return true
	} else if over {
		h.tick = virt.Never // an idle hart does not tick
	}
	h.SetTimer()
	return false
}
