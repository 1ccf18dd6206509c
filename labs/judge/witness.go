package judge

import (
	"fmt"
	"slices"
	"strings"

	"pvos/sys"
)

// An Object is one of the student's, and the history of the calls on it.
type Object struct {
	scene   *Scene
	name    string
	history []Event
	pending []*Call
	explain func() *objection

	// Where the search stands, for a Call to tell the model.
	now   int  // how many events it has seen, the present one included
	notes List // for each process, the Stage of its call and what it has to return
}

// Watch has a model judge the calls on one of the student's objects. made says
// how it was made, such as "New(3)", or is "" if Introduce has said so.
func Watch[State comparable, M Model[State]](s *Scene, made string, start State) *Object {
	o := s.object(made)
	w := &witness[State, M]{Object: o, path: make([]node[State], 1, 1+cap(o.history))}
	w.path[0].state = start
	_, w.acts = any(M(&start)).(Actor)
	o.explain = w.extend
	return o
}

func (o *Object) add(e Event) {
	switch e.Kind {
	case Called:
		o.pending = append(without(o.pending, nil), e.Call)
	case Begins:
		e.begun = len(o.history) + 1
	case Ends:
		e.ended = len(o.history) + 1
	}
	e.Pending, e.Lull = o.pending, o.scene.lulls
	o.history = append(o.history, e)
	if e.Kind == Returns {
		o.pending = without(o.pending, e.Call)
	}
}

// without returns a copy of calls that lacks one, and has room for another.
func without(calls []*Call, one *Call) []*Call {
	rest := make([]*Call, 0, len(calls)+1)
	for _, c := range calls {
		if c != one {
			rest = append(rest, c)
		}
	}
	return rest
}

// A witness is a way through the model that explains an object's history. It is
// found depth first, with each unseen effect put off until an event needs it.
type witness[State comparable, M Model[State]] struct {
	*Object
	acts   bool
	path   []node[State]
	failed map[position[State]]bool
	state  State // for the model to change
	best   objection
}

type position[State comparable] struct {
	seen  int // events
	state State
	notes List
}

type node[State comparable] struct {
	position[State]
	tried   int   // of its choices: the next event, and then each that may act
	culprit *Call // whom the next event was refused for
}

// To refute a history, the search must back out of all of it. So patience bounds the choices
// tried since it was last that far back, and mostTries all those at one lull. A history that
// needs more, as a long rush now and then does, is not judged further: doubt accuses nobody.
// Nor is one whose Lists would fill the memory, for the collector would then look like an endless loop.
const patience, mostTries, mostCopied = 20_000, 150_000, 32 << 20

// extend carries the witness to the end of the history, or says why none can get there.
func (w *witness[State, M]) extend() *objection {
	w.best = objection{}
	shortest := len(w.path)
	copied = 0
	for tries, limit := 1, patience; tries < limit && (copied < mostCopied || w.failed == nil); tries++ {
		if len(w.path) == 0 {
			return &w.best
		} else if len(w.path) < shortest {
			shortest, limit = len(w.path), min(tries+patience, mostTries)
		}
		n := &w.path[len(w.path)-1]
		if n.seen == len(w.history) {
			return nil
		}
		w.scene.toil(len(w.history[n.seen].Pending))
		next, ok, more := w.choose(n)
		switch {
		case ok && !(w.failed != nil && w.failed[next]):
			w.path = append(w.path, node[State]{position: next})
			if next.seen > n.seen && !w.acts {
				limit = tries + patience
			}
		case !more && !w.acts:
			return &w.best
		case !more:
			if w.failed == nil {
				w.failed = map[position[State]]bool{}
			}
			w.failed[n.position] = true
			w.path = w.path[:len(w.path)-1]
		}
	}
	giveUp()
	w.explain = func() *objection { return nil }
	return nil
}

// giveUp is counted, because the explorer has a probe on it.
//
//go:noinline
func giveUp() {}

// toil counts a try among so many pending calls, for each of which the model may look at all.
// It yields now and then, or the explorer would take the search for an endless loop of the student's.
func (s *Scene) toil(pending int) {
	const looksPerTry, looksPerStep = 64, 32_000
	if s.looks += looksPerTry + pending*pending; s.looks > looksPerStep && s.explored {
		s.looks = 0
		sys.Yield()
	}
}

// choose tries the next of n's choices, if there are more.
func (w *witness[State, M]) choose(n *node[State]) (next position[State], ok, more bool) {
	e := w.history[n.seen]
	w.state, w.notes, w.now = n.state, n.notes, n.seen
	if n.tried++; n.tried == 1 {
		w.now++
		n.culprit = w.see(e)
		return position[State]{n.seen + 1, w.state, w.notes}, n.culprit == nil, true
	}
	if !w.acts || e.Kind == Called { // whatever can act before that can after it
		return next, false, false
	}
	// The likeliest first: the culprit, then those that return before the next lull.
	for count := len(e.Pending); n.tried-2 <= 2*count; n.tried++ {
		c, i := n.culprit, n.tried-3
		if i >= 0 {
			c = e.Pending[i%count]
			if soon := e.Kind != lull && c.returned == e.Lull+1; c == n.culprit || soon != (i < count) {
				continue
			}
		}
		if c != nil && any(M(&w.state)).(Actor).Act(Event{Call: c, Pending: e.Pending, Lull: e.Lull}) {
			return position[State]{n.seen, w.state, w.notes}, true, true
		}
		w.state, w.notes = n.state, n.notes
	}
	return next, false, false
}

// see shows an event to the model, and returns the call that it objects to, if any.
func (w *witness[State, M]) see(e Event) (culprit *Call) {
	if e.Kind == lull {
		e.Kind = Waits
		for i, c := range e.Pending {
			if e.Call = c; c.Begun() && !c.Ended() {
				continue
			} else if why := M(&w.state).Allow(e); why != "" {
				w.best.consider(objection{Event: e, rank: [3]int{w.now, i, int(c.Stage())}, why: why})
				return c
			}
		}
		return nil
	}
	found := objection{Event: e, rank: [3]int{w.now, 0, int(e.Stage())}}
	if found.why = M(&w.state).Allow(e); found.why == "" && e.Kind == Returns {
		if want, ok := e.wanted(); ok && want != show(e.Value) {
			found.wants, found.rank[1] = []string{want}, 1
		} else if w.notes.At(e.by.number) != 0 {
			w.notes.Set(e.by.number, 0)
		}
	}
	if found.why == "" && found.wants == nil {
		return nil
	}
	w.best.consider(found)
	return e.Call
}

// An objection is the model's to an event. The one to tell is on the way that
// explains the most.
type objection struct {
	Event
	rank  [3]int
	why   string
	wants []string // in place of why
}

func (o *objection) consider(other objection) {
	switch {
	case o.wants != nil && other.wants != nil && o.rank[0] == other.rank[0]:
		if !slices.Contains(o.wants, other.wants[0]) {
			o.wants = append(o.wants, other.wants[0])
		}
	case slices.Compare(other.rank[:], o.rank[:]) > 0:
		*o = other
	}
}

func (o objection) String() string {
	returned := strings.TrimSpace("returned " + show(o.Value))
	switch {
	case o.wants != nil:
		return fmt.Sprintf("%s's %v %s, and should have returned %s", o.Who(), o.Call, returned, strings.Join(o.wants, " or "))
	case o.Kind == Waits:
		return fmt.Sprintf("%s still waits in %v, though %s", o.Who(), o.Call, o.why)
	case o.Kind == Returns:
		return fmt.Sprintf("%s's %v %s, though %s", o.Who(), o.Call, returned, o.why)
	case o.Kind == Called:
		return fmt.Sprintf("%s called %v, though %s", o.Who(), o.Call, o.why)
	}
	return fmt.Sprintf("%s's %v called %s, though %s", o.Who(), o.Call, o.callback, o.why)
}
