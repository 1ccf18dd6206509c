package explore

import (
	"slices"

	"pvos/internal/abi"
)

// A clock holds, for each actor, its last step that happens before some step.
type clock []stepIndex

func (c clock) join(other clock) {
	for a, i := range other {
		c[a] = max(c[a], i)
	}
}

// A history is the happens-before order of a run, built a step at a time.
type history struct {
	run     *run
	latest  []clock // of each actor's last step
	things  map[thing]*uses
	kept    []clock // of the steps that others name; of all, if keepAll
	keepAll bool
}

// uses are the last change of a thing, and each actor's last look at it since.
type uses struct {
	write          stepIndex
	reads          []stepIndex
	written, looks clock
}

func newHistory(r *run, keepAll bool) *history {
	h := &history{run: r, latest: make([]clock, len(r.actors)), things: map[thing]*uses{}, kept: make([]clock, len(r.steps)), keepAll: keepAll}
	for a := range h.latest {
		h.latest[a] = h.newClock()
	}
	for _, s := range r.steps {
		for _, i := range slices.Concat(s.causes, s.hints) {
			h.kept[i] = clock{}
		}
	}
	return h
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
	if h.keepAll || h.kept[i] != nil {
		h.kept[i] = slices.Clone(c)
	}
}

// An accessAt is one entry of one step.
type accessAt struct {
	step stepIndex
	touch
}

func (r *run) entry(a accessAt) abi.Entry { return r.steps[a.step].entries[a.entry] }

// A race is two accesses to the same memory, at least one a write and at least
// one plain, that no synchronization orders.
type race struct{ first, second accessAt }

func (r *run) findRaces() {
	h := newHistory(r, false)
	// For each thing, reads and writes: those that a later access may yet race with.
	shadow := map[thing]*[2][]accessAt{}
	seen := map[[2]abi.Addr]bool{}
	for i := stepIndex(1); i <= r.last(); i++ {
		s := &r.steps[i]
		c := h.begin(i)
		for _, hint := range s.hints {
			c.join(h.kept[hint])
		}
		h.finish(i, false)

		for _, t := range s.touches {
			if t.bytes == 0 || !t.plain && s.entries[t.entry].Op <= abi.OpWrite || s.entries[t.entry].Op == abi.OpTSL {
				continue // the word of a TSL lock is never data
			}
			cells := shadow[t.thing]
			if cells == nil {
				cells = new([2][]accessAt)
				shadow[t.thing] = cells
			}
			now, kind := accessAt{i, t}, 0
			rivals := cells[1]
			if t.writes {
				kind, rivals = 1, slices.Concat(cells[1], cells[0])
			}
			for _, old := range rivals {
				if old.bytes&t.bytes == 0 || !old.plain && !t.plain || h.before(old.step, c) {
					continue
				}
				if places := [2]abi.Addr{r.entry(old).PC, r.entry(now).PC}; !seen[places] {
					seen[places] = true
					r.races = append(r.races, race{old, now})
				}
			}
			// Whatever races with an access that this one follows and covers, races with this one.
			cells[kind] = append(slices.DeleteFunc(cells[kind], func(old accessAt) bool {
				return old.bytes&^t.bytes == 0 && old.plain == t.plain && h.before(old.step, c)
			}), now)
		}
		if slices.ContainsFunc(s.entries, func(e abi.Entry) bool { return e.Op == abi.OpCollect }) {
			clear(shadow)
		}
	}
}
