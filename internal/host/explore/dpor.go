package explore

import (
	"slices"

	"pvos/internal/abi"
)

// A tree is the systematic search: dynamic partial-order reduction with source
// sets and sleep sets. Of the schedules that differ only in the order of steps
// that cannot affect each other, it runs about one.
//
// It holds only the branches still to be tried and the paths to them. It takes
// the deepest first, so that their number stays near the length of a run.
type tree struct {
	todo      []branch
	abandoned bool // a run was too long to analyse, or did not follow its plan
	everyway  bool // for tests: take no two steps to be independent
}

// A node is the state after some steps.
type node struct {
	parent  *node
	by      abi.Actor // who took the last of them
	depth   stepIndex
	enabled []abi.Actor
	wanted  []abi.Actor // tried, or in todo
	// asleep are steps from here that lead to nothing new: those tried here, and
	// those tried further up that nothing has affected since.
	asleep []sleeper
}

type sleeper struct {
	actor   abi.Actor
	touches []touch
	partial bool
}

type branch struct {
	from  *node // nil for the first run
	actor abi.Actor
}

func (n *node) sleeps(a abi.Actor) bool {
	return slices.ContainsFunc(n.asleep, func(s sleeper) bool { return s.actor == a })
}

func (t *tree) exhausted() bool { return len(t.todo) == 0 && !t.abandoned }

// take removes up to n branches. No two are from one node, because each must
// know what the one before it did.
func (t *tree) take(n int) (taken []branch) {
	slices.SortStableFunc(t.todo, func(a, b branch) int { return int(b.from.depth - a.from.depth) })
	t.todo = slices.DeleteFunc(t.todo, func(b branch) bool {
		if len(taken) == n || slices.ContainsFunc(taken, func(other branch) bool { return other.from == b.from }) {
			return false
		}
		taken = append(taken, b)
		return true
	})
	return taken
}

// size guesses how many runs the search needs, as if every branch were like the deepest.
func (t *tree) size() (runs float64) {
	if len(t.todo) == 0 {
		return 0
	}
	runs = 1
	for n := t.todo[len(t.todo)-1].from; n != nil; n = n.parent {
		runs *= float64(max(len(n.wanted), 1))
	}
	return runs
}

func (b branch) plan() *plan {
	p := &plan{segments: []abi.Segment{{Actor: b.actor, Steps: 1}}}
	for n := b.from; n.parent != nil; n = n.parent {
		p.segments = extend(p.segments, n.by, 1)
	}
	slices.Reverse(p.segments)
	for _, s := range b.from.asleep {
		p.avoid = append(p.avoid, s.actor)
	}
	return p
}

// want asks for a branch from n by the first of the actors that can step there,
// unless one of them is covered already.
func (t *tree) want(n *node, actors ...abi.Actor) {
	if slices.ContainsFunc(actors, func(a abi.Actor) bool { return slices.Contains(n.wanted, a) || n.sleeps(a) }) {
		return
	}
	for _, a := range actors {
		if slices.Contains(n.enabled, a) {
			n.wanted = append(n.wanted, a)
			t.todo = append(t.todo, branch{n, a})
			return
		}
	}
}

// grow adds what a branch's run shows to be worth trying.
func (t *tree) grow(b branch, r *run) {
	if !r.tractable() || r.ending == abi.EndCrowded {
		t.abandoned, t.todo = true, nil
	}
	if t.abandoned || r.last() == 0 {
		return
	}
	// path[i] is the state before step i.
	path := make([]*node, len(r.steps)+1)
	if b.from == nil {
		b = branch{&node{enabled: enabledAfter(nil, &r.steps[0])}, r.steps[1].actor}
		b.from.wanted = []abi.Actor{b.actor}
	}
	for n, by := b.from, b.actor; n != nil; n, by = n.parent, n.by {
		if n.depth >= r.last() || r.steps[n.depth+1].actor != by {
			t.abandoned, t.todo = true, nil
			return
		}
		path[n.depth+1] = n
	}

	h := newHistory(r)
	for i := stepIndex(1); i <= r.last(); i++ {
		c := h.begin(i)
		if i <= b.from.depth {
			h.finish(i, true)
			continue
		}
		here, s := path[i], &r.steps[i]
		if here.sleeps(s.actor) { // the rest of this run is nothing new
			here.wanted = nil
			t.want(here, slices.DeleteFunc(slices.Clone(here.enabled), here.sleeps)...)
			return
		}
		rivals := h.rivals(i, c)
		h.finish(i, true)
		for _, rival := range rivals {
			t.want(path[rival], h.starters(rival, i)...)
		}
		path[i+1] = t.advance(here, s, i == r.last())
		if i < r.last() {
			path[i+1].wanted = []abi.Actor{r.steps[i+1].actor}
		}
	}
}

// advance returns the state after s.
func (t *tree) advance(here *node, s *step, last bool) *node {
	next := &node{parent: here, by: s.actor, depth: here.depth + 1, enabled: enabledAfter(here.enabled, s)}
	for _, other := range here.asleep {
		if !t.everyway && !other.partial && !s.partial && independent(other.touches, s.touches) {
			next.asleep = append(next.asleep, other)
		}
	}
	here.asleep = append(here.asleep, sleeper{s.actor, slices.Clone(s.touches), s.partial})

	// A step that s has made impossible is in no race, since it never happens: a
	// timeout that a SIGNAL forestalled, or anything after the program's exit.
	for _, a := range here.enabled {
		woken := slices.ContainsFunc(s.entries, func(e abi.Entry) bool { return e.Op == abi.OpWoken && e.Actor == a })
		if last || woken || t.everyway || !slices.Contains(next.enabled, a) {
			t.want(here, a)
		}
	}
	return next
}

func enabledAfter(before []abi.Actor, s *step) []abi.Actor {
	after := before
	for _, e := range s.entries {
		switch e.Op {
		case abi.OpEnabled:
			after = append(slices.Clip(after), e.Actor)
		case abi.OpDisabled:
			after = slices.DeleteFunc(slices.Clone(after), func(a abi.Actor) bool { return a == e.Actor })
		}
	}
	return after
}

func independent(a, b []touch) bool {
	const mostPairs = 1 << 16 // dependent is always a safe answer
	if len(a)*len(b) > mostPairs {
		return false
	}
	for _, x := range a {
		for _, y := range b {
			if x.thing == y.thing && (x.writes || y.writes) {
				return false
			}
		}
	}
	return true
}

// rivals returns the earlier steps that come before step i for no other reason
// than that they touched the same thing first. The clock c is from begin.
func (h *history) rivals(i stepIndex, c clock) []stepIndex {
	var all []stepIndex
	for _, t := range h.run.steps[i].touches {
		if u := h.things[t.thing]; u != nil {
			all = append(all, u.write)
			if t.writes {
				all = append(all, u.reads...)
			}
		}
	}
	all = slices.DeleteFunc(all, func(j stepIndex) bool { return j == 0 || h.before(j, c) })
	slices.Sort(all)
	all = slices.Compact(all)
	return slices.DeleteFunc(slices.Clone(all), func(j stepIndex) bool {
		return slices.ContainsFunc(all, func(k stepIndex) bool { return k > j && h.before(j, h.kept[k]) })
	})
}

// starters returns the actors that can go first, in place of step first, on the
// way to a schedule that has step second before it.
func (h *history) starters(first, second stepIndex) (starters []abi.Actor) {
	var firsts []stepIndex // of each actor, on that way
	met := make([]bool, len(h.run.actors))
	for i := first + 1; i <= second; i++ {
		a := h.run.steps[i].actor
		if met[a] || i != second && h.before(first, h.kept[i]) {
			continue
		}
		if !slices.ContainsFunc(firsts, func(j stepIndex) bool { return h.before(j, h.kept[i]) }) {
			starters = append(starters, a)
		}
		met[a], firsts = true, append(firsts, i)
	}
	slices.Reverse(starters) // the second step's own actor is the most direct
	return starters
}
