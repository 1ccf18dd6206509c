package explore

import (
	"fmt"
	"slices"
	"unsafe"

	"pvos/internal/abi"
	"pvos/internal/host/display"
)

// A parser follows the kernel's state as far as it orders steps.
type parser struct {
	*run
	unique    display.Names
	processes map[abi.Addr]string
	passes    map[abi.Addr]*passes
	tsl       map[abi.Addr]bool
	once      map[abi.Addr]abi.Actor
	exits     map[abi.Addr]stepIndex

	sharedPages map[abi.Addr]bool
	room        int // for more touches
}

// passes are a semaphore's free passes: some from the start, then one from each SIGNAL.
type passes struct {
	initial int
	signals []stepIndex
}

func parse(log []abi.Entry) *run {
	p := parser{
		run:       &run{steps: make([]step, 1, len(log)/2+1), names: map[abi.Addr]string{}, byProc: map[abi.Addr]abi.Actor{}},
		processes: map[abi.Addr]string{}, passes: map[abi.Addr]*passes{}, tsl: map[abi.Addr]bool{},
		once: map[abi.Addr]abi.Actor{}, exits: map[abi.Addr]stepIndex{},
	}
	p.actor(abi.MainActor)
	mainProcess := abi.Addr(abi.NewHandle(1, 1))
	p.actors[abi.ClockActor].name = "Go's timers"
	p.actors[abi.MainActor] = actor{name: p.unique.Take("main"), process: mainProcess}
	p.byProc[mainProcess] = abi.MainActor

	start := 0
	for i := 0; i < len(log); i++ {
		e := &log[i]
		e.Actor %= abi.MaxActors
		if e.Flags&abi.StartsStep != 0 {
			p.steps[p.last()].entries, start = log[start:i], i
			p.steps = append(p.steps, step{actor: e.Actor})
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
	for id := range p.actors {
		if a := &p.actors[id]; a.name == "" {
			a.name = p.unique.Take(fmt.Sprint("goroutine ", id))
		}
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
	handle := abi.Addr(e.Value)
	switch abi.Call(e.Size) {
	case abi.CallCreateSem:
		p.names[handle], p.passes[handle] = display.Name(name), &passes{initial: int(e.Addr)}
	case abi.CallClaim:
		p.processes[handle] = display.Name(name)
	}
}

// bind learns which process an actor is.
func (p *parser) bind(id abi.Actor, process abi.Addr) {
	if a := p.actor(id); a.process == 0 && process != 0 {
		a.process, p.byProc[process] = process, id
		if name, ok := p.processes[process]; ok {
			a.name = p.unique.Take(name)
		}
	}
}

func (p *parser) interpret(i stepIndex) {
	s := &p.steps[i]
	a := p.actor(s.actor)
	if a.process == 0 && a.last == 0 && s.actor != abi.ClockActor {
		s.touch(timers, false) // time.AfterFunc may have started it
	} else if a.process != 0 {
		s.touch(suspension+thing(a.process), false)
	}
	s.causes, a.causes, a.last = a.causes, nil, i

	woke := false
	for _, e := range s.entries {
		switch {
		case e.Op == abi.OpWoken:
			p.bind(e.Actor, abi.Addr(e.Value))
			p.follows(e.Actor, i)
			woke = true
		case e.Op == abi.OpNamed && abi.Call(e.Size) == abi.CallAdopt:
			p.bind(e.Actor, abi.Addr(e.Value))
		}
	}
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
			s.touch(objectAt(e.Addr), true)
		case abi.OpOnce:
			// Where the function ended is not logged: at the latest, where its runner is now.
			s.touch(objectAt(e.Addr), true)
			if runner, ok := p.once[e.Addr]; ok {
				s.hints = append(s.hints, p.actors[runner].last)
			} else {
				p.once[e.Addr] = s.actor
			}
		case abi.OpTimer:
			s.touch(timers, true)
		case abi.OpTimeout:
			s.touch(anyState, false)
			if e.Addr != 0 {
				s.touchSem(e.Addr, true)
			}
		case abi.OpGoexit:
			s.touch(anyState, false)
			p.exits[e.Addr] = i
		case abi.OpCall:
			p.call(i, e, woke)
		}
	}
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
	switch c {
	case abi.CallWait:
		s.touch(semWaits+handle(e.Addr), true)
	case abi.CallSignal:
		s.touch(semSignals+handle(e.Addr), true)
		if !woke && free != nil && abi.Result(e.Value) == abi.OK {
			free.signals = append(free.signals, i)
		}
	case abi.CallTryWait, abi.CallInspect:
		s.touchSem(e.Addr, c == abi.CallTryWait && abi.Result(e.Value) == abi.OK)
	case abi.CallWaitFor, abi.CallDeleteSem:
		s.touchSem(e.Addr, true)
	case abi.CallSleep:
		s.touch(sleepBits+handle(p.actors[s.actor].process), true)
	case abi.CallWakeup:
		s.touch(sleepBits+handle(e.Addr), true)
	case abi.CallSuspend, abi.CallResume:
		s.touch(suspension+handle(e.Addr), true)
	case abi.CallJoin:
		if e.Addr != 0 {
			p.follows(s.actor, p.exits[e.Addr])
		}
	case abi.CallSettle:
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

func handle(h abi.Addr) thing { return thing(h) % semWaits }

// objectAt is the thing for a channel or lock. It is not its first word, which
// may be that of a struct that the program copies.
func objectAt(a abi.Addr) thing { return thing(a) | 1 }

func (s *step) touch(t thing, writes bool) {
	s.touches = append(s.touches, touch{thing: t, writes: writes})
}

func (s *step) touchSem(h abi.Addr, writes bool) {
	s.touch(semWaits+handle(h), writes)
	s.touch(semSignals+handle(h), writes)
}

// access touches the memory of the step's n-th entry.
func (p *parser) access(s *step, n int, writes, plain bool) {
	e := s.entries[n]
	end := e.Addr + abi.Addr(e.Size)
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
		s.touches = append(s.touches, touch{thing(at), writes, plain, bytes, uint8(n)})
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
