package main

import (
	"slices"
	"sync/atomic"

	"pvos/labs/judge"
	"pvos/sys"
)

// The processes of a pair. A is the parent of B, and B of T and U, which are
// only there to wait or to be woken.
type who uint8

const (
	a who = iota
	b
	t
	u
	cast
)

func (p who) String() string { return "ABTU"[p:][:1] }

// A world is the kernel's objects, and what has become of the calls on them.
type world struct {
	sems      [2]sys.Sem
	mutex     sys.Mutex
	processes [cast]sys.Process
	results   [cast]string
	frozen    [cast]int32 // its progress plus 1, when a Suspend of it returned
	progress  [cast]atomic.Int32
}

// A call can be made on the kernel, and on a model of it.
type call struct {
	name  string
	real  func(w *world, self who) string
	plain func(m *model, self who)
	later func(m *model, self who) // what a timer may do afterwards
}

// A state is how things stand when A and B make their calls.
type state struct {
	name     string
	count    int
	priority [cast]int
	first    [cast]*call // each makes this one before, T and U last
	then     *call       // and then B makes this one
}

// A pair is a call for A and one for B, which they make at the same time on two harts.
type pair struct {
	state *state
	calls [2]*call
}

func (p pair) String() string {
	return p.state.name + ": " + p.calls[a].name + " and " + p.calls[b].name
}

// pairsOf returns each of one list with each of the other, or if there is no other with each that follows it.
func pairsOf(states []*state, forA, forB []*call) (pairs []pair) {
	for _, s := range states {
		for i, first := range forA {
			seconds := forB
			if forB == nil {
				seconds = forA[i:]
			}
			for _, second := range seconds {
				pairs = append(pairs, pair{s, [2]*call{first, second}})
			}
		}
	}
	return pairs
}

const blocked = "blocked"

func (w *world) do(c *call, self who) {
	w.results[self] = blocked
	result := c.real(w, self)
	w.progress[self].Add(1)
	w.results[self] = result
}

// try has the two calls meet. What comes of them must be what would have come
// of one after the other, on the model.
func (p pair) try() {
	w := &world{sems: [2]sys.Sem{sys.CreateSem("s", p.state.count), sys.CreateSem("other", 0)}, mutex: sys.CreateMutex("m")}
	gates := [2]sys.Sem{sys.CreateSem("gate", 0), sys.CreateSem("gate", 0)}
	prepared, ticks := sys.CreateSem("prepared", 0), 0
	if p.calls[a].later != nil || p.calls[b].later != nil || p.state.first[t] != nil && p.state.first[t].later != nil {
		ticks = 1
	}
	var start func(self who)
	start = func(self who) {
		w.processes[self] = sys.SpawnAt(self.String(), p.state.priority[self], func() {
			if c := p.state.first[self]; c != nil {
				w.do(c, self)
			}
			if self == a {
				start(b)
			} else if self == b {
				p.prepare(w, start)
				prepared.Signal()
			}
			if self <= b {
				gates[self].Wait()
				judge.Meet(2, ticks)
				if w.do(p.calls[self], self); p.calls[self] == exit {
					return
				}
			}
			judge.Part()
			gates[a].Wait() // for ever
		})
	}
	start(a)
	prepared.Wait()
	judge.Settle()
	gates[a].Signal()
	gates[b].Signal()
	judge.Settle()

	got := w.observe()
	judge.Require(slices.Contains(p.outcomes(), got), "%v: the outcome is %+v, and should be one of %+v", p, got, p.outcomes())
	sys.Audit()
}

func (p pair) prepare(w *world, start func(who)) {
	for _, other := range []who{t, u} {
		if p.state.first[other] != nil {
			start(other)
			judge.Settle()
		}
	}
	if p.state.then != nil {
		w.do(p.state.then, b)
	}
}

// An outcome is all that can be seen when everyone has come to rest, and been resumed.
type outcome struct {
	Results   [cast]string
	Suspended [cast]bool
	Sems      [2]string
	Mutex     string
	Wakeups   [cast]bool
}

func (w *world) observe() (o outcome) {
	for p, process := range w.processes {
		if frozen := w.frozen[p]; frozen != 0 && process.State() == sys.Suspended {
			judge.Require(frozen == w.progress[p].Load()+1, "%v went on after its Suspend had returned", process)
		}
		o.Suspended[p] = sys.Resume(process) == nil
	}
	judge.Settle()
	for p, process := range w.processes {
		_, o.Wakeups[p] = process.Bits()
	}
	o.Results, o.Mutex = w.results, inspectMutex.real(w, a)
	o.Sems = [2]string{inspect(0).real(w, a), inspect(1).real(w, a)}
	return o
}

// outcomes returns those of the model, for every order of the calls and of what timers do.
func (p pair) outcomes() (all []outcome) {
	m := model{priority: p.state.priority}
	m.sems[0].count = p.state.count
	type event struct {
		self   who
		effect func(*model, who)
		later  func(*model, who)
		needed bool
	}
	events := []event{{a, p.calls[a].plain, p.calls[a].later, true}, {b, p.calls[b].plain, p.calls[b].later, true}}
	for self, c := range p.state.first {
		if c != nil {
			if c.plain(&m, who(self)); c.later != nil {
				events = append(events, event{self: who(self), effect: c.later})
			}
		}
	}
	if p.state.then != nil {
		p.state.then.plain(&m, b)
	}
	var walk func(m model, events []event)
	walk = func(m model, events []event) {
		if !slices.ContainsFunc(events, func(e event) bool { return e.needed }) {
			all = append(all, m.observe())
		}
		for i, e := range events {
			next, rest := m, slices.Delete(slices.Clone(events), i, i+1)
			if e.effect(&next, e.self); e.later != nil {
				rest = append(rest, event{self: e.self, effect: e.later})
			}
			walk(next, rest)
		}
	}
	walk(m, events)
	return all
}
