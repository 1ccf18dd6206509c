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
	entry  uint32 // which of the step's
	writes bool
	plain  bool  // it does not synchronize, so it can be in a race
	bytes  uint8 // of memory, a bit each; 0 for what is not an access
	order  order
}

// An order says what a touch makes happen before what. A thing has two sides, so
// that those who only look, or only receive, need not order each other.
type order uint8

const (
	afterChanges order = 1 << iota
	afterLooks
	asChange
	asLook

	// What a touch does if no more is known.
	looking  = afterChanges | asLook
	changing = afterChanges | afterLooks | asChange
)

// A thing is four bytes of memory, by address, or a part of the kernel.
type thing uint64

// The parts of the kernel, to which a handle is added. A mutex counts as a
// semaphore whose every call touches both of its parts. A semaphore is two, because
// the order of a WAIT and a SIGNAL changes nothing: the n-th waiter gets the n-th pass.
const (
	semWaits thing = (iota + 1) << 56
	semSignals
	sleepBits
	suspension
	anyState // what State and ReadyList look at
	timers
	urgency // the priorities, which say who gets a mutex
)

// A run is the log of one schedule.
type run struct {
	steps   []step // steps[0] holds what came before the first
	actors  []actor
	named   []named    // in order
	remarks []abi.Name // by the Value of their entries
	byProc  map[abi.Addr]abi.Actor

	ending  abi.Ending
	status  abi.Status
	caller  abi.Addr
	ender   abi.Actor
	exiting bool
	ticks   int
	notes   abi.Notes

	stdout, stderr string

	races   []race // the first between each pair of places
	verdict Verdict

	replaces *run // one in which a test has failed after a stall
}

// named is a name that the program gave to something of the kernel's.
type named struct {
	by     abi.Call
	site   abi.Addr
	handle abi.Addr
	name   abi.Name
}

type actor struct {
	born    *abi.Entry // if the log has that
	process abi.Addr
	last    stepIndex
	causes  []stepIndex // of its next step

	// How it stands, and in the end how it was left.
	enabled, blocked, suspended, ended bool
	awaitsTest                         bool // package testing has it wait for another test
}

// first returns the entry that the step is known by.
func (s *step) first() abi.Entry { return s.entries[0] }

// cost measures a run in steps, counting what it computed between them.
func (r *run) cost() int {
	const toStart = 3000
	return toStart + max(len(r.steps), r.ticks*abi.StepsPerTick)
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
