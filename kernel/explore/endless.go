package explore

import (
	"time"

	"pvos/internal/abi"
	"pvos/sched"
)

// A ticker, or any loop that sleeps, keeps a program from ever coming to rest.
// Whether another actor is then blocked for ever can only be tried for a while.

// mayExit reports whether the program's exit has waited long enough for the others.
func mayExit(exit *actor, busy bool) bool {
	const (
		fairTrial    = 100 // steps, for one that may have been taken for a spinner wrongly
		stepsPerWait = 20  // as they count here, since a timer is slow
	)
	waited, suspect := run.steps-exit.since, false
	for _, s := range living() {
		a := s.actor()
		stopped := a.pid.TCB().Suspended
		busy = busy || a.spinning && !stopped && run.futile < fairTrial
		suspect = suspect || (stopped || !a.held && !a.enabled) && !a.servant && run.steps-a.since > waited/2
	}
	if busy && !suspect && max(waited, (run.waits-run.waitsAtExit)*stepsPerWait) > plan().Linger {
		note(abi.NoteRunningOn)
		return true
	}
	return !busy
}

// awaitClock is called before a step that lets time pass. A run in which a few
// actors have done little else for long is ended. First the clock makes ever longer
// leaps, as on a machine that stalls, so that no far deadline is taken for one that
// never comes.
func awaitClock(h *sched.Hart) {
	const (
		fewestWaits  = 1000
		stepsPerWait = 100 // at most
		fewestSteps  = 1_000_000
		leaps        = 300
		leapsOfASize = 10
	)
	if run.waits++; !exchange().Exiting {
		run.waitsAtExit = run.waits
	}
	share := ticksFor(max(plan().Steps, fewestSteps)) * 5 / 4 // of each that runs
	switch ticks := exchange().Ticks; {
	case probes().Version1, run.waits < fewestWaits, run.waits < run.steps/stepsPerWait:
	case ticks <= share:
	case ticks <= 2*share, ticks <= running()*share:
		choice.inTurns = true // or one whom the strategy starves would be taken for stuck
	case run.leaps == leaps:
		finish(h, abi.EndTicking)
	default:
		advance(sched.Now().Add(time.Millisecond << (run.leaps / leapsOfASize)))
		run.leaps++
	}
}

// running counts the actors that have taken a step in the later half of the run.
func running() (n uint32) {
	for _, s := range living() {
		if s.actor().since > run.steps/2 {
			n++
		}
	}
	return n
}
