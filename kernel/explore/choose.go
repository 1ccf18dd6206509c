package explore

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// choice is what the strategies remember.
var choice struct {
	segment    uint64 // of the plan
	taken      uint32 // steps of that segment
	random     uint64
	inTurns    bool      // somebody has starved, so the strategy is set aside
	waitedFrom uint32    // no enabled actor has waited since before this step
	turnStart  uint32    // the step at which the present turn began
	due        abi.Actor // SURW: who is to take the next interesting step, or ClockActor
	demoted    uint64    // PCT: how many priorities were lowered
}

// Once all take turns, an actor waits for one from leastWait steps to waitSpread
// more. They vary in length, or one could end inside the same lock every time.
const (
	leastWait    = 20
	waitSpread   = 400
	shortestTurn = 8
)

// choose begins the next step and returns its actor, or nil for a runaway.
func choose(h *sched.Hart) *actor {
	settle()
	calm := calm()
	if !calm {
		survey()
	}
	var flags abi.EntryFlags
	a := planned()
	if a == nil && calm && !plan().Compare && owner().keepsTurn() {
		a = owner()
	} else if a == nil || plan().Compare {
		if usual := best(); a == nil || a == usual {
			a, flags = usual, abi.Usual
		}
	}
	step.yielded = false
	if a == nil && runaways.count > 0 {
		return nil
	}
	if a == nil {
		a = spinner(h)
	}
	if a.spinning {
		a.spinning, a.forced = false, true
	}
	if a.waitsForClock() {
		awaitClock(h)
	}
	choice.taken++
	took(a)
	return begin(h, a, flags)
}

// calm reports whether the step has left all as they were: its actor has only used
// memory, and has come to do so again. Most steps do, and need no look at the others.
func calm() bool {
	a := owner()
	return step.roomy && !step.disturbed && !step.stirred && runaways.count == 0 && entry(step.first-1).Op.IsPlain() &&
		a.g != 0 && a.held && a.enabled && !a.spinning && a.next.Op.IsPlain()
}

// keepsTurn reports whether best is sure to return the owner of a calm step.
func (a *actor) keepsTurn() bool {
	return !choice.inTurns && run.steps-choice.waitedFrom <= plan().Patience && a.score() >= prompt
}

// planned follows the plan's segments. It returns nil where they leave the choice open.
func planned() *actor {
	for p := plan(); choice.segment < p.NumSegments; choice.segment, choice.taken = choice.segment+1, 0 {
		switch s := p.Segments[choice.segment]; {
		case choice.taken >= s.Steps:
		case s.Actor == abi.AnyActor:
			return nil
		default:
			if a := numbered(s.Actor); a != nil && (a.enabled || a.spinning && !a.pid.TCB().Suspended) {
				return a
			}
		}
	}
	return nil
}

// spinner is the last resort. One may have been taken for a spinner wrongly, if
// it keeps its state out of sight, so they all go on for a good while.
func spinner(h *sched.Hart) (oldest *actor) {
	for _, s := range living() {
		if a := s.actor(); a.spinning && !a.pid.TCB().Suspended && (oldest == nil || a.since < oldest.since) {
			oldest = a
		}
	}
	const enough = 5000
	if oldest == nil {
		finish(h, abi.EndDeadlock)
	} else if run.futile++; run.futile > enough {
		finish(h, abi.EndSpinning)
	}
	return oldest
}

// best returns the enabled actor with the highest score, unless one is starving.
func best() (top *actor) {
	var oldest *actor
	var highest uint64
	for i := -1; i < crowd.count; i++ {
		a := clockSlot.actor()
		if i >= 0 {
			a = crowd.live[i].actor()
		}
		if !a.enabled {
			continue
		}
		if score := a.score(); top == nil || score > highest {
			top, highest = a, score
		}
		if (oldest == nil || a.since < oldest.since) && !a.cramped() {
			oldest = a
		}
	}
	if oldest != nil {
		choice.waitedFrom = oldest.since
	}
	patience := plan().Patience
	if choice.inTurns {
		patience = leastWait + uint32(abi.Mix(uint64(run.steps))%waitSpread)
	}
	if oldest != nil && run.steps-oldest.since > patience {
		if !choice.inTurns || run.steps-choice.turnStart > shortestTurn {
			choice.inTurns, choice.turnStart = true, run.steps
			return oldest
		}
	}
	return top
}

// cramped reports whether a is about to start a goroutine for which there is no
// room. It does not starve, unless the others take very long to make some.
func (a *actor) cramped() bool {
	const veryLong = 100_000 // steps
	return a.next.Op == abi.OpGo && crowd.count >= abi.MaxLiving && run.steps-a.since < veryLong
}
