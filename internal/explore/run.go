package explore

import (
	"fmt"
	"unsafe"

	"pvos/internal/abi"
	"pvos/internal/display"
)

// A stepIndex counts the steps of a run from 1; 0 is none.
type stepIndex int32

// A step is what one actor did between two choices.
type step struct {
	actor   abi.Actor
	entries []abi.Entry // from its own first, up to the next step's
	touches []touch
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
	steps  []step // steps[0] holds what came before the first
	actors []actor
	names  map[abi.Addr]string // of semaphores, by handle
	byProc map[abi.Addr]abi.Actor

	ending abi.Ending
	status abi.Status
	caller abi.Addr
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

// A parser follows the kernel's state as far as it orders steps.
type parser struct {
	*run
	unique    display.Names
	processes map[abi.Addr]string
	passes    map[abi.Addr]*passes
	tsl       map[abi.Addr]bool
	once      map[abi.Addr]abi.Actor
	exits     map[abi.Addr]stepIndex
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
		if e.Op == abi.OpNamed && i+2 < len(log) {
			p.name(e, *(*abi.Name)(unsafe.Pointer(&log[i+1])))
			log[i+1], log[i+2] = abi.Entry{}, abi.Entry{}
		}
	}
	p.steps[p.last()].entries = log[start:]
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
			s.access(n, e.Op == abi.OpWrite, !p.tsl[e.Addr])
		case abi.OpLoad, abi.OpStore:
			s.access(n, e.Op == abi.OpStore, false)
		case abi.OpUpdate, abi.OpTSL, abi.OpSpinLock:
			s.access(n, e.Flags&abi.Changed != 0, false)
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
func (s *step) access(n int, writes, plain bool) {
	e := s.entries[n]
	end := e.Addr + abi.Addr(e.Size)
	for at := e.Addr &^ 3; at < end; at += 4 {
		bytes := uint8(0xf) << (max(e.Addr, at) - at) & (0xf >> (at + 4 - min(end, at+4)))
		s.touches = append(s.touches, touch{thing(at), writes, plain, bytes, uint8(n)})
	}
}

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
