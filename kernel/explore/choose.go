package explore

import (
	"math"

	"pvos/internal/abi"
	"pvos/sched"
)

var choice struct {
	segment uint64 // of the plan
	taken   uint32 // steps of that segment
	random  uint64
	inTurns bool      // somebody has starved, so the strategy is set aside
	due     abi.Actor // SURW: who is to take the next interesting step, or ClockActor
	demoted uint64    // PCT: how many priorities were lowered
}

// yielded says that the last step was a Yield.
var yielded bool

func random() uint64 {
	choice.random += abi.MixStep
	return abi.Mix(plan().Seed + choice.random)
}

// choose begins the next step and returns its actor, or nil for a runaway.
func choose(h *sched.Hart) *actor {
	settle()
	survey()
	a := planned()
	if a == nil {
		a = best()
	}
	yielded = false
	if a == nil && runaways.count > 0 {
		return nil
	}
	if a == nil {
		a = spinner(h)
	}
	if a.spinning {
		a.spinning, a.forced = false, true
	}
	took(a)
	return begin(h, a)
}

// planned follows the plan's segments while there are any.
func planned() *actor {
	for p := plan(); choice.segment < p.NumSegments; choice.segment, choice.taken = choice.segment+1, 0 {
		s := p.Segments[choice.segment]
		if a := &actors[s.Actor%abi.MaxActors]; choice.taken < s.Steps && (a.enabled || a.spinning && !a.pid.TCB().Suspended) {
			choice.taken++
			return a
		}
	}
	return nil
}

// spinner is the last resort. One may have been taken for a spinner wrongly, if
// it keeps its state in a library, so they all go on for a good while.
func spinner(h *sched.Hart) (oldest *actor) {
	for _, id := range living() {
		if a := &actors[id]; a.spinning && !a.pid.TCB().Suspended && (oldest == nil || a.since < oldest.since) {
			oldest = a
		}
	}
	const enough = 5000
	if oldest == nil {
		finish(h, abi.EndDeadlock)
	} else if futile++; futile > enough {
		finish(h, abi.EndSpinning)
	}
	return oldest
}

// best returns the enabled actor with the highest score, unless one is starving.
func best() (top *actor) {
	var oldest *actor
	var highest uint64
	for i := -1; i < liveCount; i++ {
		a := &actors[abi.ClockActor]
		if i >= 0 {
			a = &actors[live[i]]
		}
		if !a.enabled {
			continue
		}
		if score := a.score(); top == nil || score > highest {
			top, highest = a, score
		}
		if oldest == nil || a.since < oldest.since {
			oldest = a
		}
	}
	// Turns vary in length, or one could end inside the same lock every time.
	patience := plan().Patience
	if choice.inTurns {
		patience = 20 + uint32(abi.Mix(uint64(run.steps))%400)
	}
	if oldest != nil && run.steps-oldest.since > patience {
		if !choice.inTurns || run.steps-turnStart > 8 {
			choice.inTurns, turnStart = true, run.steps
			return oldest
		}
	}
	return top
}

var turnStart uint32

// A score's top bits are a class, and the rest decide within it.
const (
	exiting = iota << 60
	avoided
	waiting // for a delay or a timeout
	deferred
	ordinary
	prompt
	within = 1<<60 - 1
)

func (a *actor) score() uint64 {
	p := plan()
	orderly := p.Strategy == abi.Orderly || choice.inTurns
	mine := a.id == run.owner
	switch {
	case a.next.Op == abi.OpExit && p.Strategy != abi.Walk:
		return exiting
	case p.Avoid[a.id]:
		return avoided
	case (a.next.Op == abi.OpTimeout || a.id == abi.ClockActor) && (orderly || !p.Hasty):
		return waiting + within - min(uint64(a.due), within)
	case p.Strategy == abi.Walk && !orderly:
		return ordinary + random()&within
	case mine && yielded:
		return deferred + within
	case orderly && mine:
		return prompt
	case orderly:
		return ordinary + math.MaxUint32 - uint64(a.since)
	case p.Crowd && a.calls(abi.CallClaim):
		return prompt
	case !a.matters() && mine:
		return prompt + 1
	case !a.matters():
		return prompt
	case p.Strategy == abi.SURW && p.Interesting.Has(a.next.PC) && a.id != dueActor():
		return deferred + a.key&(within>>1)
	}
	return ordinary + a.key&within
}

// matters reports whether it can make a difference when a's next step is taken.
// It cannot for an access that is in no race.
func (a *actor) matters() bool {
	return a.next.Op != abi.OpRead && a.next.Op != abi.OpWrite || plan().Thorough || plan().Racy.Has(a.next.PC)
}

// rank gives a the priority for its next step.
func (a *actor) rank() {
	switch plan().Strategy {
	case abi.POS, abi.SURW:
		a.key = random()
	case abi.PCT:
		if a.key == 0 {
			a.key = random() | 1<<59
		}
	case abi.Sites: // by the place and the way there, so that like processes stall alike
		place := abi.Mix(plan().Seed ^ uint64(a.next.PC) ^ uint64(a.next.Op)<<40)
		a.path |= 1 << (place % 64)
		a.key = abi.Mix(place^a.path)&^math.MaxUint16 | random()&math.MaxUint16
	}
}

// took lets the strategy know of a's step.
func took(a *actor) {
	p := plan()
	if choice.segment >= p.NumSegments {
		p.Avoid[a.id] = false
	}
	switch {
	case !a.matters():
	case p.Strategy == abi.POS: // those that race with it draw again
		for _, id := range living() {
			if other := &actors[id]; other.enabled && other.next.Addr == a.next.Addr {
				other.rank()
			}
		}
	case p.Strategy == abi.PCT:
		if random()%uint64(max(p.Length, 1)) < uint64(p.Depth) || a.calls(abi.CallYield) {
			choice.demoted++
			a.key = 1<<58 - choice.demoted
		}
	case p.Strategy == abi.SURW && p.Interesting.Has(a.next.PC):
		p.Counts[a.id] -= min(p.Counts[a.id], 1)
		choice.due = abi.ClockActor
	}
}

// dueActor draws an actor in proportion to the interesting steps that it has
// left, which makes every order of those steps about as likely.
func dueActor() abi.Actor {
	if choice.due == abi.ClockActor {
		choice.due = abi.MainActor
		total := uint64(0)
		for id := abi.MainActor; int(id) < min(4*Actors, abi.MaxActors); id++ {
			if n := uint64(plan().Counts[id]); n > 0 {
				if total += n; random()%total < n {
					choice.due = id
				}
			}
		}
	}
	return choice.due
}
