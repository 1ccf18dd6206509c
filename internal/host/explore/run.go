package explore

import "pvos/internal/abi"

// A stepIndex counts the steps of a run from 1; 0 is none.
type stepIndex int32

// A step is what one actor did between two choices.
type step struct {
	actor   abi.Actor
	entries []abi.Entry // from its own first, up to the next step's
	touches []touch
	partial bool        // it touches more, which nobody else does in this run
	causes  []stepIndex // earlier steps of others that it could not have come before
	hints   []stepIndex // earlier steps that it may have had to wait for
}

// A touch is a step's use of a thing. Two steps can be swapped unless both
// touch one thing and at least one of them changes it.
type touch struct {
	thing  thing
	writes bool
	plain  bool  // it does not synchronize, so it can be in a race
	bytes  uint8 // of memory, a bit each; 0 for what is not an access
	entry  uint8 // which of the step's
}

// A thing is four bytes of memory, by address, or a part of the kernel.
type thing uint64

// The parts of the kernel, to which a handle is added. A semaphore is two, because
// the order of a WAIT and a SIGNAL changes nothing: the n-th waiter gets the n-th pass.
const (
	semWaits thing = (iota + 1) << 56
	semSignals
	sleepBits
	suspension
	anyState // what State and ReadyList look at
	timers
)

// A run is the log of one schedule.
type run struct {
	steps   []step // steps[0] holds what came before the first
	actors  []actor
	names   map[abi.Addr]string // of semaphores, by handle
	remarks []abi.Name          // by the Value of their entries
	byProc  map[abi.Addr]abi.Actor

	ending abi.Ending
	status abi.Status
	caller abi.Addr
	ender  abi.Actor
	notes  abi.Notes
	stderr string

	races   []race // the first between each pair of places
	verdict Verdict
}

type actor struct {
	name    string
	process abi.Addr
	last    stepIndex
	causes  []stepIndex // of its next step
}

func (r *run) last() stepIndex { return stepIndex(len(r.steps) - 1) }

// schedule returns the first n steps as segments.
func (r *run) schedule(n stepIndex) (segments []abi.Segment) {
	for _, s := range r.steps[1 : n+1] {
		segments = extend(segments, s.actor, 1)
	}
	return segments
}

func extend(segments []abi.Segment, a abi.Actor, steps uint32) []abi.Segment {
	if n := len(segments); n > 0 && segments[n-1].Actor == a {
		segments[n-1].Steps += steps
		return segments
	}
	return append(segments, abi.Segment{Actor: a, Steps: steps})
}
