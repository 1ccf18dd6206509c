package explore

import (
	"math"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// PCT's priorities: every drawn one is above every lowered one.
const (
	drawn   = 1 << 59
	lowered = 1 << 58
)

func random() uint64 {
	choice.random += abi.MixStep
	return abi.Mix(plan().Seed + choice.random)
}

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
	mine := a == owner()
	switch {
	case a.next.Op == abi.OpExit && a.goesLast(): // it has waited already
		return prompt + within
	case a.next.Op == abi.OpExit && p.Strategy != abi.Walk, a.cramped():
		return exiting
	case p.Avoid[a.id%abi.MaxPlanned], a.lagging:
		return avoided
	case a.waitsForClock() && (orderly || !p.Hasty):
		return waiting + within - min(uint64(a.due), within)
	case p.Strategy == abi.Walk && !orderly:
		return ordinary + random()&within
	case mine && step.yielded:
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
	case p.Strategy == abi.Lockstep:
		return ordinary + math.MaxUint32 - uint64(a.since)
	case p.Strategy == abi.SURW && p.Interesting.Has(a.site()) && a.id != dueActor():
		return deferred + a.key&(within>>1)
	}
	return ordinary + a.key&within
}

// site returns where a takes its next step.
func (a *actor) site() abi.Site { return riscv64.Image().Site(a.next.PC) }

// matters reports whether it can make a difference when a's next step is taken.
// It cannot for an access that is in no race.
func (a *actor) matters() bool {
	return !a.next.Op.IsPlain() || plan().Thorough || plan().Racy.Has(a.site())
}

// rank gives a the priority for its next step.
func (a *actor) rank() {
	switch plan().Strategy {
	case abi.POS, abi.SURW:
		a.key = random()
	case abi.PCT:
		if a.key == 0 {
			a.key = random() | drawn
		}
	case abi.Sites: // by the place and the way there, so that like processes stall alike
		place := abi.Mix(plan().Seed ^ uint64(a.site()) ^ uint64(a.next.Op)<<40)
		a.path |= 1 << (place % 64)
		a.key = abi.Mix(place^a.path)&^math.MaxUint16 | random()&math.MaxUint16
	}
}

// took lets the strategy know of a's step.
func took(a *actor) {
	p := plan()
	if choice.segment >= p.NumSegments {
		p.Avoid[a.id%abi.MaxPlanned] = false
	}
	switch {
	case !a.matters():
	case p.Strategy == abi.POS: // those that race with it draw again
		for _, s := range living() {
			if other := s.actor(); other.enabled && other.next.Addr == a.next.Addr {
				other.rank()
			}
		}
	case p.Strategy == abi.PCT:
		if random()%uint64(max(p.Length, 1)) < uint64(p.Depth) || a.calls(abi.CallYield) {
			choice.demoted++
			a.key = lowered - choice.demoted
		}
	case p.Strategy == abi.SURW && p.Interesting.Has(a.site()):
		left := &p.Counts[a.id%abi.MaxPlanned]
		*left -= min(*left, 1)
		choice.due = abi.ClockActor
	}
}

// dueActor draws an actor in proportion to the interesting steps that it has
// left, which makes every order of those steps about as likely.
func dueActor() abi.Actor {
	if choice.due == abi.ClockActor {
		choice.due = abi.MainActor
		total := uint64(0)
		for id := abi.MainActor; int(id) < min(4*Actors, abi.MaxPlanned); id++ {
			if n := uint64(plan().Counts[id]); n > 0 {
				if total += n; random()%total < n {
					choice.due = id
				}
			}
		}
	}
	return choice.due
}
