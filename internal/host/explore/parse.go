package explore

import (
	"slices"
	"unsafe"

	"pvos/internal/abi"
)

// A parser follows the kernel's state as far as it orders steps.
type parser struct {
	*run
	version1 bool // any two uses of one object order each other

	passes  map[abi.Addr]*passes
	tsl     map[abi.Addr]bool
	once    map[abi.Addr]*once
	exits   map[abi.Addr]stepIndex
	ranging map[abi.Actor][]abi.Addr // the sync.Maps in whose Range it is

	pulsed      []abi.Addr // the semaphores of SignalEvery, whose passes cannot be counted
	prioritized bool       // some process has a priority

	sharedPages map[abi.Addr]bool
	room        int // for more touches
}

func parse(log []abi.Entry, version1 bool) *run {
	p := parser{
		run:      &run{steps: make([]step, 1, len(log)/2+1), byProc: map[abi.Addr]abi.Actor{}},
		version1: version1, passes: map[abi.Addr]*passes{}, tsl: map[abi.Addr]bool{},
		once: map[abi.Addr]*once{}, exits: map[abi.Addr]stepIndex{}, ranging: map[abi.Actor][]abi.Addr{},
	}
	p.bind(abi.MainActor, abi.Addr(abi.MainProcess))

	start := 0
	for i := 0; i < len(log); i++ {
		e := &log[i]
		e.Actor %= abi.Actor(len(log) + 2) // the guest is not trusted
		p.actor(e.Actor)
		if e.Flags&abi.StartsStep != 0 {
			p.steps[p.last()].entries, start = log[start:i], i
			p.steps = append(p.steps, step{actor: e.Actor})
		}
		p.prioritized = p.prioritized || e.Op == abi.OpPriority
		if isCall(*e, abi.CallSignalEvery) && !slices.Contains(p.pulsed, e.Addr) {
			p.pulsed = append(p.pulsed, e.Addr)
		}
		if e.Op == abi.OpTSL {
			p.tsl[e.Addr] = true
		}
		if (e.Op == abi.OpNamed || e.Op == abi.OpRemark) && i+2 < len(log) {
			p.name(e, *(*abi.Name)(unsafe.Pointer(&log[i+1])))
			log[i+1], log[i+2] = abi.Entry{}, abi.Entry{}
		}
	}
	p.steps[p.last()].entries = log[start:]
	p.sharedPages, p.room = sharedPages(log), 1<<21
	for i := range p.last() {
		p.interpret(i + 1)
	}
	return p.run
}

func (p *parser) actor(id abi.Actor) *actor {
	for int(id) >= len(p.actors) {
		p.actors = append(p.actors, actor{})
	}
	return &p.actors[id]
}

func (p *parser) name(e *abi.Entry, name abi.Name) {
	if e.Op == abi.OpRemark {
		e.Value, p.remarks = uint64(len(p.remarks)), append(p.remarks, name)
		return
	}
	p.named = append(p.named, named{abi.Call(e.Size), e.PC, abi.Addr(e.Value), name})
	if abi.Call(e.Size) == abi.CallCreateSem {
		p.passes[abi.Addr(e.Value)] = &passes{initial: int(e.Addr)}
	}
}

// bind learns which process an actor is.
func (p *parser) bind(id abi.Actor, process abi.Addr) {
	// A coroutine runs on its caller's thread, but is not that process.
	if _, taken := p.byProc[process]; !taken && process != 0 && p.actor(id).process == 0 {
		p.actors[id].process, p.byProc[process] = process, id
	}
}

func (p *parser) interpret(i stepIndex) {
	s := &p.steps[i]
	a := &p.actors[s.actor]
	if a.process == 0 && a.last == 0 && s.actor != abi.ClockActor && (a.born == nil || a.born.PC == 0) {
		s.touch(timers, false) // time.AfterFunc may have started it
	} else if a.process != 0 {
		s.touch(suspension+thing(a.process), false)
	}
	for _, m := range p.ranging[s.actor] {
		s.touches = append(s.touches, touch{thing: objectAt(m), order: afterChanges})
	}
	s.causes, a.causes, a.last = a.causes, nil, i
	a.blocked = s.first().Flags&abi.Blocks != 0

	woke := p.followActors(i)
	for n, e := range s.entries {
		switch e.Op {
		case abi.OpRead, abi.OpWrite:
			// The lecture frees a spin lock with a plain x=0.
			p.access(s, n, e.Op == abi.OpWrite, !p.tsl[e.Addr])
		case abi.OpLoad, abi.OpStore:
			p.access(s, n, e.Op == abi.OpStore, false)
		case abi.OpUpdate, abi.OpTSL, abi.OpSpinLock:
			p.access(s, n, e.Flags&abi.Changed != 0, false)
		case abi.OpSync:
			p.sync(s, n)
		case abi.OpOnce:
			p.do(s, e)
		case abi.OpLeave:
			if in := p.ranging[e.Actor]; len(in) > 0 {
				p.ranging[e.Actor] = in[:len(in)-1]
			}
		case abi.OpTimer:
			p.timer(s, e)
		case abi.OpTimeout:
			s.touch(anyState, false)
			if e.Addr != 0 {
				s.touchSem(e.Addr, true)
				p.touchUrgency(s, abi.Handle(e.Addr).IsMutex())
			}
		case abi.OpGoexit:
			if n == 0 {
				s.touch(anyState, false)
				p.exits[e.Addr] = i
			}
		case abi.OpCall:
			p.call(i, e, woke)
		}
	}
}

// followActors notes who comes, goes and wakes in step i, and reports whether any woke.
func (p *parser) followActors(i stepIndex) (woke bool) {
	entries := p.steps[i].entries
	for n, e := range entries {
		switch a := &p.actors[e.Actor]; e.Op {
		case abi.OpBorn:
			a.born, a.blocked = &entries[n], true // until it comes to a step
			p.follows(e.Actor, i)
		case abi.OpRested:
			for _, other := range p.actors {
				p.follows(e.Actor, other.last)
			}
		case abi.OpWoken:
			p.bind(e.Actor, abi.Addr(e.Value))
			p.follows(e.Actor, i)
			a.blocked, woke = false, true
			if a.last != 0 && p.steps[a.last].first().Op == abi.OpOnce {
				if o := p.once[p.steps[a.last].first().Addr]; o != nil {
					p.follows(e.Actor, p.actors[o.runner].last)
				}
			}
		case abi.OpNamed:
			if abi.Call(e.Size) == abi.CallAdopt {
				p.bind(e.Actor, abi.Addr(e.Value))
			}
		case abi.OpEnabled, abi.OpDisabled:
			a.enabled = e.Op == abi.OpEnabled
		case abi.OpGoexit:
			a.ended = true
		}
	}
	return woke
}

func (s *step) touch(t thing, writes bool) {
	s.touches = append(s.touches, touch{thing: t, writes: writes, order: usualOrder(writes)})
}

func usualOrder(writes bool) order {
	if writes {
		return changing
	}
	return looking
}

func (s *step) touchSem(h abi.Addr, writes bool) {
	s.touch(semWaits+handle(h), writes)
	s.touch(semSignals+handle(h), writes)
}

// access touches the memory of the step's n-th entry.
func (p *parser) access(s *step, n int, writes, plain bool) {
	e := s.entries[n]
	end, order := e.Addr+abi.Addr(e.Size), p.accessOrder(e.Op, writes, plain)
	for at := e.Addr &^ 3; at < end; at += 4 {
		// Of a large copy, only what another actor comes near is worth the room.
		if e.Size > largeAccess && !p.sharedPages[at/abi.PageSize] {
			s.partial, at = true, at|(abi.PageSize-4)
			continue
		} else if p.room--; e.Size > largeAccess && p.room < 0 {
			p.notes |= abi.NoteTooMuchMemory
			return
		}
		bytes := uint8(0xf) << (max(e.Addr, at) - at) & (0xf >> (at + 4 - min(end, at+4)))
		s.touches = append(s.touches, touch{thing(at), uint32(n), writes, plain, bytes, order})
	}
}

const largeAccess = 256

// sharedPages returns the pages that several actors use, if any access is large.
func sharedPages(log []abi.Entry) map[abi.Addr]bool {
	isAccess := func(e abi.Entry) bool { return abi.OpRead <= e.Op && e.Op <= abi.OpSpinLock }
	if !slices.ContainsFunc(log, func(e abi.Entry) bool { return isAccess(e) && e.Size > largeAccess }) {
		return nil
	}
	user, shared := map[abi.Addr]abi.Actor{}, map[abi.Addr]bool{}
	for _, e := range log {
		for page := e.Addr / abi.PageSize; isAccess(e) && page*abi.PageSize < e.Addr+abi.Addr(e.Size); page++ {
			if first, ok := user[page]; !ok {
				user[page] = e.Actor
			} else if first != e.Actor {
				shared[page] = true
			}
		}
	}
	return shared
}
