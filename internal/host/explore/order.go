package explore

import (
	"slices"

	"pvos/internal/abi"
)

// A clock holds, for each actor, its last step that happens before some step.
type clock []stepIndex

func (c *clock) join(other clock) {
	if len(*c) < len(other) {
		*c = append(*c, make(clock, len(other)-len(*c))...)
	}
	for a, i := range other {
		(*c)[a] = max((*c)[a], i)
	}
}

// A history is the order of a run's steps that matters to its outcome, built a
// step at a time.
type history struct {
	run    *run
	latest []clock // of each actor's last step
	things map[thing]*uses
	kept   []clock // of each step
}

// uses are the last change of a thing, and each actor's last look at it since.
type uses struct {
	write          stepIndex
	reads          []stepIndex
	written, looks clock
}

func newHistory(r *run) *history {
	h := &history{run: r, latest: make([]clock, len(r.actors)), things: map[thing]*uses{}, kept: make([]clock, len(r.steps))}
	for a := range h.latest {
		h.latest[a] = h.newClock()
	}
	return h
}

// tractable reports whether a run is short enough for a history.
func (r *run) tractable() bool {
	const mostSteps, mostClocks = 20_000, 4_000_000
	return len(r.steps) <= mostSteps && len(r.steps)*len(r.actors) <= mostClocks && r.notes&abi.NoteLibrary == 0
}

func (h *history) newClock() clock { return make(clock, len(h.run.actors)) }

// before reports whether step i happens before whatever has the clock c.
func (h *history) before(i stepIndex, c clock) bool { return c[h.run.steps[i].actor] >= i }

// begin returns the clock of step i as its own actor's past and its causes make it.
func (h *history) begin(i stepIndex) clock {
	s := &h.run.steps[i]
	c := h.latest[s.actor]
	c[s.actor] = i
	for _, cause := range s.causes {
		c.join(h.kept[cause])
	}
	return c
}

// finish orders step i after the earlier uses of what it touches, leaving plain
// accesses out unless asked.
func (h *history) finish(i stepIndex, withPlain bool) {
	s := &h.run.steps[i]
	c := h.latest[s.actor]
	for _, t := range s.touches {
		if u := h.things[t.thing]; u != nil && (withPlain || !t.plain) {
			c.join(u.written)
			if t.writes {
				c.join(u.looks)
			}
		}
	}
	for _, t := range s.touches {
		if t.plain && !withPlain {
			continue
		}
		u := h.things[t.thing]
		if u == nil {
			u = &uses{}
			h.things[t.thing] = u
		}
		if t.writes {
			u.write, u.reads, u.written, u.looks = i, u.reads[:0], append(u.written[:0], c...), u.looks[:0]
			continue
		}
		if len(u.looks) == 0 {
			u.looks = append(u.looks, c...)
		}
		u.looks.join(c)
		if n := slices.IndexFunc(u.reads, func(j stepIndex) bool { return h.run.steps[j].actor == s.actor }); n >= 0 {
			u.reads[n] = i
		} else {
			u.reads = append(u.reads, i)
		}
	}
	h.kept[i] = slices.Clone(c)
}
