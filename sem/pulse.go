package sem

import (
	"time"

	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// A pulse is a SIGNAL that the timer interrupt sends at a fixed period. It is
// not in the lecture, and a first reading can skip this file.
type pulse struct {
	sem    abi.Handle
	period time.Duration
	due    virt.Time
	hart   sched.HartID // that asked for it, and sends it
}

// pulses holds at most one for each SCB. That of a deleted semaphore goes when it is next due.
var pulses struct {
	lock sched.Lock
	n    int
	all  [abi.MaxSems]pulse
}

func dropPulse(i int) {
	pulses.n--
	pulses.all[i] = pulses.all[pulses.n]
}

func exists(handle abi.Handle) bool {
	s := scb(handle)
	s.acquire()
	is := s.Handle == handle
	s.release()
	return is
}

// SignalEvery starts a semaphore's pulse anew, or stops it if period is 0.
func SignalEvery(h *sched.Hart, handle abi.Handle, period time.Duration) abi.Result {
	if period < 0 {
		return abi.BadCall
	}
	pulses.lock.Acquire(sched.RankPulses)
	if !exists(handle) {
		pulses.lock.Release(sched.RankPulses)
		return abi.Deleted
	}
	h.Trace(abi.EventSignalEvery, handle, int32(min(period, 1)), abi.OK)
	for i := range pulses.n {
		if scb(pulses.all[i].sem) == scb(handle) {
			dropPulse(i)
			break
		}
	}
	if due := sched.Now().Add(period); period > 0 && due != virt.Never {
		pulses.all[pulses.n] = pulse{handle, period, due, h.ID}
		pulses.n++
		h.SetPulse(due)
	}
	pulses.lock.Release(sched.RankPulses)
	return abi.OK
}

// Pulse sends the signals that are due on this hart. Each is due a whole period
// after the last was, however late that came, so none is lost and there is no drift.
func Pulse(h *sched.Hart) {
	// With a period shorter than an interrupt, the processes must still get on.
	const burst, rest = 64, 20 * time.Microsecond
	now, soonest, interrupted := sched.Now(), virt.Never, h.PID
	h.SetPID(sched.None) // the signals are not that process's
	pulses.lock.Acquire(sched.RankPulses)
	for i := pulses.n - 1; i >= 0; i-- {
		p, result := &pulses.all[i], abi.OK
		if p.hart != h.ID {
			continue
		}
		for n := 0; p.due <= now && n < burst; n, p.due = n+1, p.due.Add(p.period) {
			result = Signal(h, p.sem)
		}
		if result == abi.Deleted {
			dropPulse(i)
		} else {
			soonest = min(soonest, p.due)
		}
	}
	pulses.lock.Release(sched.RankPulses)
	h.SetPID(interrupted)
	h.SetPulse(max(soonest, sched.Now().Add(rest)))
}

// NextPulse returns the soonest pulse, or with awaited the soonest that would
// wake a process; or Never. It takes no lock, so every hart must be idle.
func NextPulse(awaited bool) (at virt.Time, sem abi.Handle) {
	at = virt.Never
	for _, p := range pulses.all[:pulses.n] {
		if s := scb(p.sem); p.due < at && s.Handle == p.sem && (s.Count < 0 || !awaited) {
			at, sem = p.due, p.sem
		}
	}
	return at, sem
}
