package explore

import (
	"slices"

	"pvos/internal/abi"
)

// What the kernel's calls touch, and so what they order.

// passes are a semaphore's free passes: some from the start, then one from each SIGNAL.
type passes struct {
	initial int
	signals []stepIndex
}

// follows records that the next step of an actor needs step i.
func (p *parser) follows(id abi.Actor, i stepIndex) {
	if a := p.actor(id); i != 0 {
		a.causes = append(a.causes, i)
	}
}

func (p *parser) call(i stepIndex, e abi.Entry, woke bool) {
	s := &p.steps[i]
	c, free := abi.Call(e.Size), p.passes[e.Addr]
	if slices.Contains(p.pulsed, e.Addr) {
		s.touchSem(e.Addr, true)
		s.touch(timers, false)
	}
	switch c {
	case abi.CallLock, abi.CallLockFor, abi.CallUnlock, abi.CallDeleteMutex:
		s.touchSem(e.Addr, true)
		p.touchUrgency(s, true)
	case abi.CallSetPriority, abi.CallPriority:
		p.touchUrgency(s, c == abi.CallSetPriority)
	case abi.CallWait:
		s.touch(semWaits+handle(e.Addr), true)
	case abi.CallSignal:
		s.touch(semSignals+handle(e.Addr), true)
		if !woke && free != nil && abi.Result(e.Value) == abi.OK {
			free.signals = append(free.signals, i)
		}
	case abi.CallTryWait, abi.CallTryLock:
		s.touchSem(e.Addr, abi.Result(e.Value) == abi.OK)
	case abi.CallInspect, abi.CallInspectMutex:
		s.touchSem(e.Addr, false)
	case abi.CallWaitFor, abi.CallDeleteSem:
		s.touchSem(e.Addr, true)
	case abi.CallSleep:
		s.touch(sleepBits+handle(p.actors[s.actor].process), true)
	case abi.CallWakeup:
		s.touch(sleepBits+handle(e.Addr), true)
	case abi.CallSuspend, abi.CallResume:
		s.touch(suspension+handle(e.Addr), true)
		if target, ok := p.byProc[e.Addr]; ok && abi.Result(e.Value) == abi.OK {
			p.actors[target].suspended = c == abi.CallSuspend
		}
	case abi.CallJoin:
		if e.Addr != 0 {
			p.follows(s.actor, p.exits[e.Addr])
		}
	case abi.CallSettle:
		if abi.Horizon(e.Addr) != abi.NoHorizon {
			break
		}
		for _, other := range p.actors {
			if other.last != i && other.last != 0 {
				s.causes = append(s.causes, other.last)
			}
		}
	}
	if c != abi.CallYield {
		s.touch(anyState, c == abi.CallState || c == abi.CallReadyList)
	}

	if waits := c == abi.CallWait || c == abi.CallWaitFor || c == abi.CallTryWait; waits && free != nil && abi.Result(e.Value) == abi.OK {
		if free.initial > 0 {
			free.initial--
		} else if len(free.signals) > 0 {
			p.follows(s.actor, free.signals[0])
			free.signals = free.signals[1:]
		}
	}
}

// touchUrgency is for a step that may depend on the priorities, or change them by inheritance.
func (p *parser) touchUrgency(s *step, writes bool) {
	if p.prioritized {
		s.touch(urgency, writes)
	}
}

func handle(h abi.Addr) thing { return thing(h) % semWaits }
