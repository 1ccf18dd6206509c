package harts

import (
	"slices"

	"pvos/internal/abi"
)

// The systematic search is dynamic partial-order reduction, with source sets
// and sleep sets. After each run it looks for two steps that conflict and could
// have come in the other order, and plans a run in which they do.

// A node is the state before a step. Only branches refer to nodes, so those
// that are done with are collected.
type node struct {
	parent *node
	via    abi.Mover // the step from parent
	depth  int       // steps before it
	able   abi.MoverSet
	open   bool         // the search may branch here
	tried  abi.MoverSet // or planned
	asleep []sleeper    // whose step from here is covered: by an earlier branch here, or further up
}

type sleeper struct {
	mover   abi.Mover
	touches []touch
}

func moversOf(sleepers []sleeper) (set abi.MoverSet) {
	for _, s := range sleepers {
		set |= s.mover.Set()
	}
	return set
}

// A branch is a step to try from a node. The zero branch is the first run.
type branch struct {
	from  *node
	mover abi.Mover
}

func (b branch) plan() *plan {
	if b.from == nil {
		return &plan{}
	}
	movers := []abi.Mover{b.mover}
	for n := b.from; n.parent != nil; n = n.parent {
		movers = append(movers, n.via)
	}
	p := &plan{avoid: moversOf(b.from.asleep) &^ b.mover.Set()}
	for _, m := range slices.Backward(movers) {
		p.segments = extend(p.segments, m, 1)
	}
	return p
}

type tree struct {
	pending   []branch
	abandoned bool // it cannot be complete
}

func (t *tree) exhausted() bool { return len(t.pending) == 0 && !t.abandoned }

// take returns up to n branches. The newest are the deepest, which keeps few pending.
func (t *tree) take(n int) []branch {
	from := max(len(t.pending)-n, 0)
	taken := slices.Clone(t.pending[from:])
	t.pending = slices.Delete(t.pending, from, len(t.pending))
	slices.Reverse(taken)
	return taken
}

// plant plans one of the movers from n, unless one is covered there already.
func (t *tree) plant(n *node, oneOf abi.MoverSet) {
	if !n.open || oneOf&(n.tried|moversOf(n.asleep)) != 0 {
		return
	}
	for m := range abi.Movers {
		if (oneOf & n.able).Has(m) {
			n.tried |= m.Set()
			t.pending = append(t.pending, branch{n, m})
			return
		}
	}
}

// mostSteps is the longest run that the systematic search takes on.
const mostSteps = 20_000

// grow adds the run of a branch, and plans the branches that it calls for.
func (t *tree) grow(b branch, r *run) {
	fresh := 0
	if b.from != nil {
		fresh = b.from.depth
	}
	if len(r.steps) > mostSteps || r.ending != abi.TurnsExit || fresh >= len(r.steps) || b.from != nil && r.steps[fresh].mover != b.mover {
		t.abandoned = true
		return
	}
	t.abandoned = t.abandoned || r.forced
	path := t.extend(b.from, r)
	o := newOrder(r.steps[:len(path)])
	for i := range stepIndex(len(path)) {
		for _, earlier := range o.add(i + 1) {
			if int(i) >= fresh && path[earlier-1].open {
				t.plant(path[earlier-1], o.initials(earlier, i+1))
			}
		}
	}
}

// extend returns the node before each step of a run that leaves the tree at
// from, up to the first step that is covered elsewhere or follows the last meeting.
func (t *tree) extend(from *node, r *run) (path []*node) {
	n := from
	if n == nil {
		n = &node{}
	}
	for above := n.parent; above != nil; above = above.parent {
		path = append(path, above)
	}
	slices.Reverse(path)
	end := len(r.steps)
	for r.met && end > 0 && !r.steps[end-1].meeting {
		end--
	}
	for _, s := range r.steps[min(n.depth, end):end] {
		n.able, n.open = s.able, s.meeting || !r.met
		if asleep := moversOf(n.asleep); asleep.Has(s.mover) && n.open {
			t.plant(n, s.able&^asleep)
			break
		}
		next := &node{parent: n, via: s.mover, depth: n.depth + 1}
		for _, other := range n.asleep {
			if n.open && other.mover != s.mover && commute(other.touches, s.touches) {
				next.asleep = append(next.asleep, other)
			}
		}
		n.tried |= s.mover.Set()
		n.asleep = append(n.asleep, sleeper{s.mover, slices.Clone(s.touches)})
		path, n = append(path, n), next
	}
	return path
}
