package harts

import (
	"fmt"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
	"pvos/qemu"
)

// An entryIndex is a place in a run's log. The first entry begins a step, so 0 can stand for no other.
type entryIndex int32

// A run is the log of one schedule, and what is made of it.
type run struct {
	log         []abi.TurnEntry
	ending      abi.TurnEnding
	status      abi.Status
	caller      abi.Addr
	met, forced bool
	cases       int
	unborn      bool // the machine ended before the program began

	stderr   string
	messages []string
	fault    *qemu.Registers

	steps   []step
	race    *clash // the first
	misuse  *clash // the first of a lock: one is taken out of order, or kept
	verdict explore.Verdict
}

// A clash is two entries that should not both be.
type clash struct{ first, second entryIndex }

// entries yields the log without the room that names take.
func (r *run) entries(yield func(entryIndex, *abi.TurnEntry) bool) {
	for i := 0; i < len(r.log); i++ {
		e := &r.log[i]
		if !yield(entryIndex(i), e) {
			return
		} else if e.Op == abi.TurnNamed {
			i += abi.NameEntries
		}
	}
}

// judge finds the run's verdict. A race comes first, because whatever else went
// wrong probably followed from it.
func (r *run) judge(img *image.Image, s setup) {
	r.findSteps()
	r.findMisuse()
	r.findRace()
	switch {
	case r.race != nil && !s.ignoreRaces:
		r.verdict = explore.Race
	case r.ending == abi.TurnsPanic:
		r.verdict = explore.KernelPanic
	case r.ending == abi.TurnsSpinning, r.ending == abi.TurnsEndless:
		r.verdict = explore.Livelock
	case r.ending == abi.TurnsDeadlock:
		r.verdict = explore.Deadlock
	case r.ending != abi.TurnsExit:
	case r.status == abi.StatusFailed && s.tests:
		r.verdict = explore.Failed
	case r.status != abi.StatusOK, s.mustReturn && !img.MainReturned(r.caller):
		r.verdict = explore.Panic
	}
}

// blameMisuse makes a failure of a misused lock that has done no harm in this run.
func (r *run) blameMisuse() {
	if r.verdict == explore.OK && r.misuse != nil {
		r.verdict, r.ending = explore.KernelPanic, misused
	}
}

// misused is the ending of such a run.
const misused abi.TurnEnding = 255

// inKernel reports whether the failure is the kernel's, whatever the program does.
func (r *run) inKernel() bool {
	return r.verdict == explore.Race || r.verdict == explore.KernelPanic || r.verdict == explore.Livelock
}

// signature is the same for runs that fail alike.
func (r *run) signature() string {
	switch {
	case r.verdict == explore.Race:
		a, b := r.log[r.race.first].PC, r.log[r.race.second].PC
		return fmt.Sprint(r.verdict, min(a, b), max(a, b))
	case r.fault != nil:
		return fmt.Sprint(r.verdict, r.fault.PC, r.fault.RA)
	}
	return fmt.Sprint(r.verdict, r.ending)
}

// failure returns the entry at which the run has failed.
func (r *run) failure() entryIndex {
	switch {
	case r.verdict == explore.Race:
		return r.race.second
	case r.ending == misused:
		return r.misuse.second
	}
	return entryIndex(len(r.log) - 1)
}

// schedule returns the steps that begin up to an entry, as segments.
func (r *run) schedule(upTo entryIndex) (segments []abi.TurnSegment) {
	for _, s := range r.steps {
		if s.first <= upTo {
			segments = extend(segments, s.mover, 1)
		}
	}
	return segments
}

func extend(segments []abi.TurnSegment, m abi.Mover, steps uint32) []abi.TurnSegment {
	if n := len(segments); n > 0 && segments[n-1].Mover == m {
		segments[n-1].Steps += steps
		return segments
	}
	return append(segments, abi.TurnSegment{Mover: m, Steps: steps})
}
