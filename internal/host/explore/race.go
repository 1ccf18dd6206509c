package explore

import (
	"slices"

	"pvos/internal/abi"
)

// An accessAt is one entry of one step.
type accessAt struct {
	step stepIndex
	touch
}

func (r *run) entry(a accessAt) abi.Entry { return r.steps[a.step].entries[a.entry] }

// A race is two accesses to the same memory, at least one a write and at least
// one plain, that no synchronization orders.
type race struct{ first, second accessAt }

// A detector finds a run's races with vector clocks. They have a lane for each
// actor, which passes to a later one that follows all its steps. So goroutines
// that run one after another do not make the clocks longer.
type detector struct {
	*run
	clocks  []clock     // by actor, while it has steps to come
	latest  []stepIndex // by actor
	lanes   []lane      // by actor
	tenants []abi.Actor // by lane

	sides  map[thing]*[2]clock // of all changes, and of all looks
	kept   map[stepIndex]clock // of the steps that later ones name
	wanted []int32             // by step: how many of those are still to come

	shadow map[thing]*[2][]accessAt // reads and writes that a later access may yet race with
	seen   map[[2]abi.Addr]bool
}

type lane int32

// Beyond mostLanes, one is passed on whatever the order, which can hide a race.
const mostLanes = 1024

func (r *run) findRaces() {
	d := detector{
		run: r, clocks: make([]clock, len(r.actors)), latest: make([]stepIndex, len(r.actors)), lanes: make([]lane, len(r.actors)),
		sides: map[thing]*[2]clock{}, kept: map[stepIndex]clock{}, wanted: make([]int32, len(r.steps)),
		shadow: map[thing]*[2][]accessAt{}, seen: map[[2]abi.Addr]bool{},
	}
	for _, s := range r.steps {
		for _, i := range slices.Concat(s.causes, s.hints) {
			d.wanted[i]++
		}
	}
	for i := stepIndex(1); i <= r.last(); i++ {
		s := &r.steps[i]
		collects := slices.ContainsFunc(s.entries, func(e abi.Entry) bool { return e.Op == abi.OpCollect })
		c := d.synchronize(i)
		for _, t := range s.touches {
			// The word of a TSL lock is never data.
			if op := s.entries[t.entry].Op; t.bytes != 0 && (t.plain || op > abi.OpWrite && op != abi.OpTSL) && !collects {
				d.check(accessAt{i, t}, c)
			}
		}
		if collects { // addresses may now be used again
			clear(d.shadow)
		}
	}
}

// synchronize returns the clock of step i, and passes it on to what the step touches.
func (d *detector) synchronize(i stepIndex) clock {
	s := &d.steps[i]
	c, isNew := d.clocks[s.actor], d.clocks[s.actor] == nil
	for _, earlier := range slices.Concat(s.causes, s.hints) {
		c.join(d.kept[earlier])
		if d.wanted[earlier]--; d.wanted[earlier] == 0 {
			delete(d.kept, earlier)
		}
	}
	for _, t := range s.touches {
		d.acquire(&c, t)
	}
	if isNew {
		d.lanes[s.actor] = d.freeLane(s.actor, i, c)
		c.join(make(clock, d.lanes[s.actor]+1))
	}
	c[d.lanes[s.actor]], d.latest[s.actor] = i, i
	for _, t := range s.touches {
		d.release(c, t)
	}
	if d.clocks[s.actor] = c; d.actors[s.actor].last == i {
		d.clocks[s.actor] = nil
	}
	if d.wanted[i] > 0 {
		d.kept[i] = slices.Clone(c)
	}
	d.wake(i)
	return c
}

// wake ends the waits of those whom step i lets go on. Each follows all who have
// used its object by now, and not only the one who woke it.
func (d *detector) wake(i stepIndex) {
	for _, e := range d.steps[i].entries {
		waited := d.latest[e.Actor]
		if e.Op != abi.OpWoken || waited == 0 || d.steps[waited].first().Op != abi.OpSync {
			continue
		}
		for _, t := range d.steps[waited].touches {
			if t.thing >= semWaits {
				continue
			}
			if d.clocks[e.Actor] != nil {
				d.acquire(&d.clocks[e.Actor], t)
			}
			if c, ok := d.kept[waited]; ok { // the function of a Once may end with this wait
				d.acquire(&c, t)
				d.kept[waited] = c
			}
		}
	}
}

func (d *detector) acquire(c *clock, t touch) {
	if t.order&(afterChanges|afterLooks) == 0 || d.sides[t.thing] == nil {
		return
	}
	for side, after := range [...]order{afterChanges, afterLooks} {
		if t.order&after != 0 {
			c.join(d.sides[t.thing][side])
		}
	}
}

func (d *detector) release(c clock, t touch) {
	for side, as := range [...]order{asChange, asLook} {
		if t.order&as == 0 {
			continue
		} else if d.sides[t.thing] == nil {
			d.sides[t.thing] = new([2]clock)
		}
		d.sides[t.thing][side].join(c)
	}
}

// freeLane finds one for an actor whose first step is i, with the clock c.
func (d *detector) freeLane(a abi.Actor, i stepIndex, c clock) lane {
	oldest, since := 0, i
	for l, tenant := range d.tenants {
		last := d.actors[tenant].last
		if l < len(c) && c[l] >= last {
			d.tenants[l] = a
			return lane(l)
		} else if last < since {
			oldest, since = l, last
		}
	}
	if len(d.tenants) >= mostLanes && since < i {
		d.tenants[oldest] = a
		return lane(oldest)
	}
	d.tenants = append(d.tenants, a)
	return lane(len(d.tenants) - 1)
}

// check compares an access, whose step has the clock c, with the earlier ones.
func (d *detector) check(now accessAt, c clock) {
	before := func(old accessAt) bool {
		l := d.lanes[d.steps[old.step].actor]
		return int(l) < len(c) && c[l] >= old.step
	}
	cells := d.shadow[now.thing]
	if cells == nil {
		cells = new([2][]accessAt)
		d.shadow[now.thing] = cells
	}
	reads, writes := &cells[0], &cells[1]
	mine, rivals := reads, [2][]accessAt{*writes}
	if now.writes {
		mine, rivals[1] = writes, *reads
	}
	for _, earlier := range rivals {
		for _, old := range earlier {
			if old.bytes&now.bytes == 0 || !old.plain && !now.plain || before(old) {
				continue
			}
			if places := [2]abi.Addr{d.entry(old).PC, d.entry(now).PC}; !d.seen[places] {
				d.seen[places] = true
				d.races = append(d.races, race{old, now})
			}
		}
	}
	// Whatever races with an access that this one follows and covers, races with this one.
	*mine = append(slices.DeleteFunc(*mine, func(old accessAt) bool {
		return old.bytes&^now.bytes == 0 && old.plain == now.plain && before(old)
	}), now)
}
