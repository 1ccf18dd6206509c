package explore

import (
	"maps"
	"slices"

	"pvos/internal/abi"
)

// A profile is what the randomized strategies know of a program.
type profile struct {
	image     *abi.Header
	racy      abi.SiteSet
	steps     int        // of the first run
	choices   int        // how many of them mattered
	contested []interest // things that several actors use, and not only to read
}

// An interest is the steps that touch some things: where, and how many of each actor.
type interest struct {
	sites  []abi.Site
	counts []uint16
}

// newProfile describes r, and keeps what an earlier profile, if any, has learnt.
func newProfile(image *abi.Header, r *run, earlier *profile) *profile {
	p := &profile{image: image, steps: len(r.steps)}
	if earlier != nil {
		p.racy = earlier.racy
	}
	p.learn(r)
	type use struct {
		interest
		actors  int
		written bool
	}
	things := map[thing]*use{}
	for _, s := range r.steps[1:] {
		site := p.image.Site(s.first().PC)
		if s.first().Op.IsPlain() && !p.racy.Has(site) {
			continue
		}
		p.choices++
		// A step's own thing follows those that all steps of its kind touch.
		n := slices.IndexFunc(s.touches, func(t touch) bool { return t.thing < suspension })
		if n < 0 || len(r.actors) > abi.MaxPlanned {
			continue
		}
		t := s.touches[n]
		if things[t.thing] == nil {
			things[t.thing] = &use{interest: interest{counts: make([]uint16, len(r.actors))}}
		}
		u := things[t.thing]
		if u.counts[s.actor]++; u.counts[s.actor] == 1 {
			u.actors++
		}
		if u.written = u.written || t.writes; !slices.Contains(u.sites, site) {
			u.sites = append(u.sites, site)
		}
	}
	for _, t := range slices.Sorted(maps.Keys(things)) {
		if u := things[t]; u.actors > 1 && u.written {
			p.contested = append(p.contested, u.interest)
		}
	}
	return p
}

// learn notes the accesses whose timing matters.
func (p *profile) learn(r *run) {
	for _, race := range r.races {
		p.racy.Add(p.image.Site(r.entry(race.first).PC))
		p.racy.Add(p.image.Site(r.entry(race.second).PC))
	}
	for _, s := range r.steps {
		for _, t := range s.touches {
			if t.bytes != 0 && !t.plain && s.entries[t.entry].Op <= abi.OpWrite { // the word of a TSL lock
				p.racy.Add(p.image.Site(s.entries[t.entry].PC))
			}
		}
	}
}

// mix is the order in which the strategies take turns.
var mix = [...]abi.Strategy{abi.Sites, abi.POS, abi.SURW, abi.Sites, abi.PCT, abi.POS, abi.Sites, abi.SURW, abi.PCT, abi.Sites, abi.Walk}

// plan returns the n-th randomized schedule of a seed.
func (p *profile) plan(seed uint64, n int, onlyWalk bool) *plan {
	state := abi.Mix(seed) + uint64(n)<<20
	random := func() uint64 {
		state++
		return abi.Mix(state * abi.MixStep)
	}
	racy := p.racy
	plan := &plan{
		strategy: mix[n%len(mix)], seed: random(), luck: random(), racy: &racy,
		patience: 2 * p.steps, hasty: random()%2 == 0, thorough: random()%8 == 0, crowd: random()%4 != 0,
	}
	if onlyWalk {
		plan.strategy, plan.hasty = abi.Walk, true
	}
	switch plan.strategy {
	case abi.PCT:
		plan.depth, plan.length = 1+int(random()%3), p.choices
		if plan.thorough {
			plan.length = p.steps
		}
	case abi.SURW:
		plan.interesting = new(abi.SiteSet)
		for range min(1+random()%2, uint64(len(p.contested))) {
			chosen := p.contested[random()%uint64(len(p.contested))]
			for _, site := range chosen.sites {
				plan.interesting.Add(site)
			}
			if plan.counts == nil {
				plan.counts = make([]uint16, len(chosen.counts))
			}
			for a, count := range chosen.counts {
				plan.counts[a] += count
			}
		}
	}
	return plan
}
