package explore

import (
	"context"
	"slices"

	"pvos/internal/abi"
)

// A shrinker looks for a schedule that fails in the same way, with fewer switches
// and a short token. Every candidate is run, so the plan that it has at any moment
// is known to fail.
type shrinker struct {
	*search
	ctx  context.Context
	err  error
	left int // effort, in steps

	plan *plan
	best *run
}

const (
	effort        = 1_500_000
	fewestTries   = 8  // if the effort would not pay for so many, none is made
	fewDeviations = 12 // from the orderly strategy; more would make the token long
	longToken     = 120
)

func (s *search) shrink(ctx context.Context, p *plan, failed *run) (*plan, *run, error) {
	k := &shrinker{search: s, ctx: ctx, left: effort, plan: p, best: failed}
	// A run that collects is slow out of all proportion.
	if failed.notes&abi.NoteWorldStopped != 0 {
		k.left /= 4
	}
	orderly := p.strategy == abi.Orderly && len(p.segments) == 0
	if failed.endless() && orderly || failed.cost()*fewestTries > k.left {
		return p, failed, nil
	}
	if failed.endless() { // its endless part needs no simplifying
		k.truncate()
	} else if k.try(failed.schedule(failed.failure()), anyRun) {
		k.straighten()
		for k.simplify() {
		}
		if k.best.verdict == Race {
			k.overlap()
		}
	}
	if k.plan != p {
		k.left = 1 // whatever the effort so far
		k.try(k.best.deviations(), anyRun)
	}
	if length := len(s.token(k.plan).String()); length > longToken && length > len(s.token(p).String()) {
		return p, failed, k.err
	}
	return k.plan, k.best, k.err
}

func anyRun(*run) bool { return true }

func (k *shrinker) spent() bool { return k.err != nil || k.left <= 0 }

// try runs a schedule, and keeps it if it fails alike and is good.
func (k *shrinker) try(segments []abi.Segment, good func(*run) bool) bool {
	if k.spent() {
		return false
	}
	p := &plan{luck: k.plan.luck, linger: k.plan.linger, segments: segments, compare: true}
	var runs []*run
	if runs, k.err = k.runAll(k.ctx, []*plan{p}, false); k.err != nil {
		return false
	}
	r := runs[0]
	alike := r.verdict == k.best.verdict && r.endless() == k.best.endless() && (r.stalledAt() == 0 || k.best.stalledAt() != 0)
	if k.left -= r.cost(); !alike || !good(r) {
		return false
	}
	k.plan, k.best = p, r
	return true
}

// deviations returns the schedule of a run that a shrinker has made, leaving open
// each step that the orderly strategy would choose anyway.
func (r *run) deviations() (segments []abi.Segment) {
	for _, s := range r.steps[1:] {
		if flags := s.first().Flags; flags&abi.Usual != 0 {
			segments = extend(segments, abi.AnyActor, 1)
		} else if flags&abi.Unchosen == 0 {
			segments = extend(segments, s.actor, 1)
		}
	}
	if n := len(segments) - 1; n >= 0 && segments[n].Actor == abi.AnyActor {
		return segments[:n]
	}
	return segments
}

// truncate leaves as much of the schedule's end as it can to the orderly strategy.
func (k *shrinker) truncate() {
	all := k.best.schedule(k.best.failure())
	for n := 0; n < len(all) && !k.try(all[:n], anyRun); {
		n += 1 + n/2
	}
}

// straighten does without deviations, many at a time first, until few are left
// or half of the effort is.
func (k *shrinker) straighten() {
	fewer := func(r *run) bool { return len(r.deviations()) < len(k.best.deviations()) }
	for n := len(k.best.deviations()); n >= 1; n /= 2 {
		for end := len(k.best.deviations()); end > 0; end -= n {
			all := k.best.deviations()
			if len(all) <= 2*fewDeviations || k.spent() || k.left < effort/2 {
				return
			}
			end = min(end, len(all))
			for i := max(end-n, 0); i < end; i++ {
				all[i].Actor = abi.AnyActor
			}
			k.try(all, fewer)
		}
	}
}

func (k *shrinker) simpler(r *run) bool {
	was, is := len(k.best.schedule(k.best.failure())), len(r.schedule(r.failure()))
	return (is < was || is == was && r.failure() < k.best.failure()) &&
		len(r.deviations()) <= max(len(k.best.deviations()), 2*fewDeviations)
}

// simplify makes one pass, and reports whether it gained anything.
func (k *shrinker) simplify() bool {
	start := k.best
	current := func() []abi.Segment { return k.best.schedule(k.best.failure()) }

	// Leave whole actors until later, many at a time first.
	for n := len(k.best.actors) / 2; n >= 1; n /= 2 {
		for low := abi.MainActor + 1; int(low) < len(k.best.actors) && !k.spent(); low += abi.Actor(n) {
			all := current()
			rest := slices.DeleteFunc(slices.Clone(all), func(s abi.Segment) bool { return low <= s.Actor && s.Actor < low+abi.Actor(n) })
			if len(rest) < len(all) {
				k.try(rest, k.simpler)
			}
		}
	}
	// Join a segment with its actor's next, there or here; or do without it.
	for i := 0; !k.spent() && i < len(current()); i++ {
		all := current()
		later, earlier := slices.Delete(slices.Clone(all), i, i+1), []abi.Segment(nil)
		if n := slices.IndexFunc(all[i+1:], func(s abi.Segment) bool { return s.Actor == all[i].Actor }); n >= 0 {
			later[i+n].Steps += all[i].Steps
			earlier = slices.Delete(slices.Clone(all), i+1+n, i+2+n)
			earlier[i].Steps += all[i+1+n].Steps
		}
		if earlier != nil && k.try(earlier, k.simpler) || k.try(later, k.simpler) {
			i--
		}
	}
	return k.best != start
}

// overlap makes a race show its harm. It stops the first actor just before its
// access, and lets the second make its own, and then a write if it was to follow.
func (k *shrinker) overlap() {
	r, race := k.best, k.best.races[0]
	first, second := r.steps[race.first.step].actor, r.steps[race.second.step].actor
	if !r.tractable() {
		return
	}
	h := newHistory(r)
	var segments []abi.Segment
	for i := stepIndex(1); i <= race.second.step; i++ {
		h.begin(i)
		h.finish(i, false)
		if i < race.first.step || !h.before(race.first.step, h.kept[i]) {
			segments = extend(segments, r.steps[i].actor, 1)
		}
	}
	for i := race.second.step + 1; i <= min(r.last(), race.second.step+3) && r.steps[i].actor == second; i++ {
		if r.steps[i].writes(race.second.thing) {
			segments = extend(segments, second, uint32(i-race.second.step))
			break
		}
	}
	k.left = max(k.left, 1)
	k.try(extend(segments, first, 1), anyRun)
}

func (s *step) writes(t thing) bool {
	return slices.ContainsFunc(s.touches, func(x touch) bool { return x.thing == t && x.writes })
}

// storyEnd returns the last step worth telling: the failure, or after a race
// the writes to the same memory that come next.
func (r *run) storyEnd() stepIndex {
	end := r.failure()
	for i := end + 1; r.verdict == Race && i <= min(r.last(), r.failure()+3); i++ {
		if r.steps[i].writes(r.races[0].second.thing) {
			end = i
		}
	}
	return end
}
