package harts

import (
	"slices"

	"pvos/internal/abi"
)

// A past is, for each mover, its last step that some step cannot come before.
type past [abi.Movers]stepIndex

// An order is which steps of a run must stay before which.
type order struct {
	steps  []step
	pasts  []past // by stepIndex
	own    [abi.Movers][]stepIndex
	things map[abi.Addr]*history
}

// A history is who last used a thing in each way, and took it if it is a lock.
type history struct {
	last  [uses]past
	taken past
}

func newOrder(steps []step) *order {
	o := &order{steps: steps, pasts: make([]past, len(steps)+1), things: map[abi.Addr]*history{}}
	for _, s := range steps {
		for _, t := range s.touches {
			if t.how != writesPlainly && o.things[t.thing] == nil {
				o.things[t.thing] = new(history)
			}
		}
	}
	return o
}

// add places the next step, and returns the earlier ones that it might have come before.
func (o *order) add(i stepIndex) (rivals []stepIndex) {
	s := &o.steps[i-1]
	var before past
	if own := o.own[s.mover]; len(own) > 0 {
		before = o.pasts[own[len(own)-1]]
	}
	now := before
	for _, t := range s.touches {
		h := o.things[t.thing]
		if h == nil {
			continue
		}
		for how := range uses {
			if !conflicts[t.how][how] {
				continue
			}
			for m, j := range h.last[how] {
				if j <= before[m] {
					continue
				}
				for k, theirs := range o.pasts[j] {
					now[k] = max(now[k], theirs)
				}
				// No hart can take a lock just before another frees it, only before that one takes it.
				if t.lock != noLock && t.lock != frees && how == writes && h.taken[m] != 0 {
					j = h.taken[m]
				}
				if j > before[m] && !slices.Contains(rivals, j) {
					rivals = append(rivals, j)
				}
			}
		}
	}
	for _, t := range s.touches {
		if h := o.things[t.thing]; h != nil {
			if h.last[t.how][s.mover] = i; t.lock == takes {
				h.taken[s.mover] = i
			}
		}
	}
	now[s.mover] = i
	o.pasts[i], o.own[s.mover] = now, append(o.own[s.mover], i)
	return rivals
}

// initials returns who can go first, in place of step j, in a run that takes step i before j.
func (o *order) initials(j, i stepIndex) (set abi.MoverSet) {
	var firsts past // each mover's after j, if that need not follow j
	for m, own := range o.own {
		if at, _ := slices.BinarySearch(own, j+1); at < len(own) && (own[at] == i || o.pasts[own[at]][o.steps[j-1].mover] < j) {
			firsts[m] = own[at]
		}
	}
	for m, first := range firsts {
		initial := first != 0
		for other, theirs := range firsts {
			initial = initial && (other == m || theirs == 0 || o.pasts[first][other] < theirs)
		}
		if initial {
			set |= abi.Mover(m).Set()
		}
	}
	return set
}
