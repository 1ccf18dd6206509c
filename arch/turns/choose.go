package turns

import (
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

const (
	patience      = 400                   // steps that a mover can be passed over
	clockPatience = 8 * patience          // the same for the clock
	lookEvery     = 16                    // steps, for a hart that has been passed over so long
	mostHastened  = 4                     // random moves of the clock: with more, the harts would only serve their timers
	horizon       = 10 * time.Millisecond // beyond which a timer is no part of a meeting
	distant       = 30 * time.Minute      // beyond which one is no part of a case
	yieldsToTick  = 8                     // after so many, harts are taken to be waiting for the clock
)

// chooseByPlan begins the next step of a hart, after any of the clock's.
func chooseByPlan() abi.Mover {
	for {
		if Exchange().Plan.Final { // which a time limit can end
			external = riscv64.Pending() & riscv64.External
		}
		due := nextTimer()
		set := movers(due)
		m, planned := plannedMover(set, due != virt.Never)
		if !planned {
			m = unplannedMover(set, mayComeEarly(due))
			schedule.avoid &^= m.Set()
		}
		schedule.steps++
		schedule.since[m], impatient, sawClock = schedule.steps, false, false
		beginStep(m, set)
		if m != abi.Clock {
			return m
		}
		now, schedule.yields = due, 0
		schedule.ticks -= min(schedule.ticks, 1)
		if watching() {
			record(abi.TurnEntry{Op: abi.TurnTick, Value: uint64(now)})
		}
	}
}

// mayComeEarly reports whether a timer may come due while a hart can go on. A
// program that has cases uses a distant one for a limit that is never reached.
func mayComeEarly(due virt.Time) bool {
	return due != virt.Never && (Exchange().Cases == 0 || due < now.Add(distant))
}

// sawClock says that the present step has read the time.
var sawClock bool

// movers returns who can take the next step. If nobody can, it begins or ends a
// meeting, or else the schedule.
func movers(due virt.Time) abi.MoverSet {
	if impatient {
		schedule.yields++
	}
	set, timed := able(), due != virt.Never
	early := schedule.ticks > 0 && schedule.begun && (schedule.meeting && due < now.Add(horizon) || !Exchange().Met && mayComeEarly(due))
	if id := schedule.drainer - 1; id < abi.Clock && schedule.steps-schedule.since[id] > patience {
		harts[id].state, set = working, set|id.Set() // the others never finish
	}
	switch {
	case timed && early:
		return set | abi.Clock.Set()
	case timed && clockIsDue() && schedule.begun && set != 0:
		Exchange().Forced = true
		return set | abi.Clock.Set()
	case set != 0:
		return set
	case among(meeting) >= schedule.expected && release(meeting):
		schedule.meeting, schedule.hastened = true, 0
		return able()
	case schedule.meeting && among(spinning) == 0:
		if schedule.meeting, schedule.ticks = false, 0; !release(resting) {
			harts[0].ipi = true // to find that all are idle
		}
		return able()
	case !schedule.meeting && release(resting):
		return able()
	case among(spinning) > 0:
		hooks.Finish(abi.TurnsSpinning)
	case !timed:
		hooks.Finish(abi.TurnsDeadlock)
	}
	return abi.Clock.Set()
}

// clockIsDue reports whether the harts seem to wait for time to pass.
func clockIsDue() bool {
	return schedule.yields >= yieldsToTick || schedule.steps-schedule.since[abi.Clock] > clockPatience
}

func among(s state) (n int) {
	for id := range count {
		if harts[id].state == s {
			n++
		}
	}
	return n
}

// release lets the harts in a state go on, and reports whether there were any.
func release(s state) (some bool) {
	for id := range count {
		if harts[id].state == s {
			harts[id].state, some = leaving, true
		}
	}
	return some
}

// plannedMover follows the plan's segments while there are any.
func plannedMover(set abi.MoverSet, timed bool) (abi.Mover, bool) {
	if timed {
		set |= abi.Clock.Set()
	}
	plan := &Exchange().Plan
	for ; schedule.begun && schedule.segment < plan.NumSegments; schedule.segment, schedule.taken = schedule.segment+1, 0 {
		if s := plan.Segments[schedule.segment]; schedule.taken < s.Steps && set.Has(s.Mover) {
			schedule.taken++
			return s.Mover, true
		}
	}
	return 0, false
}

func unplannedMover(set abi.MoverSet, timed bool) abi.Mover {
	plan, hartsOnly := &Exchange().Plan, set&^abi.Clock.Set()
	switch random := plan.Random && schedule.begun && !schedule.over; {
	case hartsOnly == 0, set.Has(abi.Clock) && clockIsDue():
		return abi.Clock
	case random && schedule.hastened < mostHastened && timed && (set.Has(abi.Clock) || !schedule.meeting) && roll(1<<plan.Haste) == 0:
		schedule.hastened++
		return abi.Clock
	case impatient, schedule.steps%lookEvery == 0 && schedule.steps-schedule.since[longestWaiting(hartsOnly)] > patience:
		return longestWaiting(hartsOnly)
	case random && (!set.Has(running) || roll(1<<plan.Stay) == 0):
		return anyOf(hartsOnly)
	case random:
		return running
	}
	if awake := set &^ schedule.avoid; awake == abi.Clock.Set() {
		return abi.Clock
	} else if awake != 0 {
		hartsOnly &= awake
	}
	if hartsOnly.Has(running) && self().state != leaving {
		return running
	}
	// Work in the kernel goes first, since the audit needs all of it finished.
	var busy abi.MoverSet
	for id := range count {
		if hartsOnly.Has(id) && harts[id].state != leaving {
			busy |= id.Set()
		}
	}
	if busy == 0 {
		busy = hartsOnly
	}
	if busy.Has(running) {
		return running
	}
	return longestWaiting(busy)
}

func longestWaiting(set abi.MoverSet) (oldest abi.Mover) {
	for id := range count {
		if set.Has(id) && (!set.Has(oldest) || schedule.since[id] < schedule.since[oldest]) {
			oldest = id
		}
	}
	return oldest
}
