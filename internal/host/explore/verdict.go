package explore

import (
	"slices"

	"pvos/internal/abi"
)

// A Verdict is how a schedule ended.
type Verdict uint8

// The verdicts. Tokens store these numbers.
const (
	OK Verdict = iota
	Panic
	Deadlock
	Race
	Livelock
	KernelPanic
	Leak   // blocked for ever after main has returned
	Failed // a test has
	verdicts
)

func (v Verdict) String() string {
	return [verdicts]string{"ok", "panic", "deadlock", "race", "livelock", "kernel-panic", "leak", "fail"}[v]
}

// Status returns the exit status for v.
func (v Verdict) Status() abi.Status {
	return [verdicts]abi.Status{
		abi.StatusOK, abi.StatusPanic, abi.StatusDeadlock, abi.StatusRace, abi.StatusLivelock, abi.StatusKernelPanic, abi.StatusDeadlock,
		abi.StatusFailed,
	}[v]
}

// judge finds the run's races and its verdict. A race comes first, because
// whatever else went wrong probably followed from it.
func (r *run) judge(program *Program, s setup, p *plan) {
	r.findRaces()
	if s.tests && r.endless() {
		r.findAwaitedTests(program)
	}
	lingered := p.linger != 0 && r.exiting
	switch {
	case len(r.races) > 0 && !s.ignoreRaces:
		r.verdict = Race
	case r.ending == abi.EndExit && r.status == abi.StatusFailed && s.tests:
		r.verdict = Failed
	case r.ending == abi.EndExit && (r.status != 0 || s.mustReturn && !program.MainReturned(r.caller)):
		r.verdict = Panic
	case r.ending == abi.EndDeadlock:
		r.verdict = Deadlock
	case r.ending == abi.EndCrowded:
	case r.ending == abi.EndExit:
		if lingered && r.notes&abi.NoteRunningOn == 0 && r.leavesBlocked() {
			r.verdict = Leak
		}
	case r.notes&abi.NoteWorldStopped != 0 && r.ending != abi.EndTicking: // the explorer itself may have held it up
	case lingered:
		if r.notes |= abi.NoteRunningOn; len(r.stuck()) > 0 {
			r.verdict = Leak
		}
	case r.ending == abi.EndTicking && len(r.stuck()) > 0:
		r.verdict = Deadlock
	default:
		r.verdict = Livelock
	}
}

// leavesBlocked reports whether main has ended the run of its own accord, with others stuck.
func (r *run) leavesBlocked() bool {
	last := &r.steps[r.last()]
	return r.ending == abi.EndExit && last.actor == abi.MainActor && last.first().Flags&abi.Unchosen == 0 && len(r.stuck()) > 0
}

// endless reports whether the run was ended at a bound.
func (r *run) endless() bool { return r.ending != abi.EndExit && r.ending != abi.EndDeadlock }

// outlasts reports whether the run only ran out of steps, with a remark in the later half of them.
func (r *run) outlasts() bool {
	return r.ending == abi.EndSteps && r.verdict != Race && slices.ContainsFunc(r.steps[r.last()/2:], func(s step) bool {
		return slices.ContainsFunc(s.entries, func(e abi.Entry) bool { return e.Op == abi.OpRemark })
	})
}

// stuck returns the actors that were left blocked for good: all who are blocked
// if none can go on, and else those who have been for most of a long run.
func (r *run) stuck() (stuck []abi.Actor) {
	const long = 1000 // steps
	waits := func(a actor) bool { return !a.ended && (a.suspended || a.blocked && !a.enabled) }
	since := r.last()
	for id, a := range r.actors {
		exits := r.ending == abi.EndExit && abi.Actor(id) == r.steps[r.last()].actor
		if !exits && (a.enabled || r.ending == abi.EndSteps || r.ending == abi.EndTicking) {
			since = min(r.last()/2, r.last()-long)
		}
	}
	for id, a := range r.actors {
		if !waits(a) || a.last > since || a.awaitsTest || a.born != nil && a.born.Flags&abi.OfRuntime != 0 {
			continue
		}
		// To join one who runs on is not to be stuck.
		if other, ok := r.joined(abi.Actor(id)); !ok || a.suspended || waits(r.actors[other]) && r.actors[other].last <= since {
			stuck = append(stuck, abi.Actor(id))
		}
	}
	return stuck
}

// joined returns the actor whom a's last step was to join.
func (r *run) joined(a abi.Actor) (other abi.Actor, ok bool) {
	if last := r.actors[a].last; last != 0 && isCall(r.steps[last].first(), abi.CallJoin) {
		other, ok = r.byProc[r.steps[last].first().Addr]
	}
	return other, ok
}

func isCall(e abi.Entry, c abi.Call) bool { return e.Op == abi.OpCall && abi.Call(e.Size) == c }

// failure returns the step at which the run has failed.
func (r *run) failure() stepIndex {
	if r.verdict == Race {
		return r.races[0].second.step
	}
	return r.last()
}

var noteTexts = []struct {
	note abi.Notes
	text string
}{
	{abi.NoteSelect, "which ready case a select takes (sampled, not enumerated)"},
	{abi.NoteMapOrder, "the order of a range over a map (sampled, not enumerated)"},
	{abi.NoteRandom, "random numbers (sampled, not enumerated)"},
	{abi.NoteClock, "the time that the program reads (it is virtual)"},
	{abi.NoteTimers, "Go's timers and SignalEvery (they fire at any step, but in the order of their times)"},
	{abi.NoteInput, "standard input (it is empty)"},
	{abi.NoteWorldStopped, "Go's runtime stopping the world, as the collector does (steps were then not chosen, and a livelock is not reported)"},
	{abi.NoteLongStep, "a long computation that touches no shared memory (it goes on only when nothing else can)"},
	{abi.NoteNotSpinning, "a loop that keeps its state out of sight (it was taken for spinning)"},
	{abi.NoteTooMuchMemory, "copies of many megabytes of shared memory (not all were checked for races)"},
	{abi.NoteLibrary, "much work inside libraries (only the first of it was checked for races)"},
	{abi.NoteRunningOn, "goroutines that run on and on after main has returned (they were followed only for a while)"},
	{abi.NoteCrowded, "more than 320 processes and goroutines at once (a go statement then waited for room, or the schedule was cut short)"},
	{abi.NoteUnjudged, "calls of a lab's check that overlap in too many ways (they were not judged to their end)"},
}

func uncontrolled(notes abi.Notes) (texts []string) {
	for _, n := range noteTexts {
		if notes&n.note != 0 {
			texts = append(texts, n.text)
		}
	}
	return texts
}

// uncovered lists what even an exhausted search has not tried.
func uncovered(o Options) []string {
	texts := []string{"other arguments or input", "what packages os and syscall do inside"}
	if o.IgnoreRaces {
		texts = append(texts, "what a race may do inside one access or one call of a library")
	}
	if !o.Leaks {
		texts = append(texts, "whether any is left blocked when main returns (-leaks)")
	}
	return texts
}
