package explore

import "pvos/internal/abi"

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
	Leak // blocked for ever after main has returned
	verdicts
)

func (v Verdict) String() string {
	return [verdicts]string{"ok", "panic", "deadlock", "race", "livelock", "kernel-panic", "leak"}[v]
}

// Status returns the exit status for v.
func (v Verdict) Status() abi.Status {
	return [verdicts]abi.Status{
		abi.StatusOK, abi.StatusPanic, abi.StatusDeadlock, abi.StatusRace, abi.StatusLivelock, abi.StatusKernelPanic, abi.StatusDeadlock,
	}[v]
}

// judge finds the run's races and its verdict. A race comes first, because
// whatever else went wrong probably followed from it.
func (r *run) judge(p *Program, s setup) {
	r.findRaces()
	switch {
	case len(r.races) > 0 && !s.ignoreRaces:
		r.verdict = Race
	case r.ending == abi.EndExit:
		if r.status != 0 || s.mustReturn && !r.returned(p) {
			r.verdict = Panic
		}
	case r.ending == abi.EndDeadlock:
		r.verdict = Deadlock
	case r.ending == abi.EndCrowded:
	case r.notes&abi.NoteWorldStopped == 0: // else the explorer itself may have held it up
		r.verdict = Livelock
	}
}

func (r *run) returned(p *Program) bool {
	caller, _ := p.SymbolAt(r.caller - 1)
	return caller.Name == "runtime.main"
}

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
	{abi.NoteTimers, "Go's timers (they fire at any step, but in the order of their times)"},
	{abi.NoteInput, "standard input (it is empty)"},
	{abi.NoteWorldStopped, "Go's runtime stopping the world, as the collector does (steps were then not chosen, and a livelock is not reported)"},
	{abi.NoteLongStep, "a long computation that touches no shared memory (it goes on only when nothing else can)"},
	{abi.NoteNotSpinning, "a loop that keeps its state in a library (it was taken for spinning)"},
	{abi.NoteTooMuchMemory, "copies of many megabytes of shared memory (not all were checked for races)"},
}

func uncontrolled(notes abi.Notes) (texts []string) {
	for _, n := range noteTexts {
		if notes&n.note != 0 {
			texts = append(texts, n.text)
		}
	}
	return texts
}
