package explore

import (
	"context"
	"slices"

	"pvos/internal/abi"
)

// A shrinker looks for a schedule that fails in the same way with fewer switches.
// Every candidate is run, so what it returns is known to fail.
type shrinker struct {
	*search
	ctx  context.Context
	luck uint64
	err  error
	left int // effort, in steps

	plan *plan
	best *run
}

const (
	effort      = 1_500_000
	stepsPerRun = 3000 // what a run costs besides its steps
)

func (s *search) shrink(ctx context.Context, p *plan, failed *run) (*plan, *run, error) {
	if failed.verdict == Livelock && p.strategy == abi.Orderly && len(p.segments) == 0 {
		return p, failed, nil // as short as can be, and long to run again
	}
	k := &shrinker{search: s, ctx: ctx, luck: p.luck, left: effort, best: failed}
	k.plan = &plan{luck: p.luck, segments: failed.schedule(failed.failure())}
	if failed.verdict == Livelock { // its endless part needs no simplifying
		k.truncate()
	} else {
		for k.simplify() {
		}
		if k.best.verdict == Race {
			k.overlap()
		}
		k.truncate()
	}
	return k.plan, k.best, k.err
}

// try runs a schedule, and keeps it if it fails alike and is good.
func (k *shrinker) try(segments []abi.Segment, good func(*run) bool) bool {
	if k.err != nil || k.left <= 0 {
		return false
	}
	p := &plan{luck: k.luck, segments: segments}
	var runs []*run
	if runs, k.err = k.runAll(k.ctx, []*plan{p}); k.err != nil {
		return false
	}
	r := runs[0]
	// Runs that compute or collect for long are slow out of all proportion to their steps.
	if k.left -= len(r.steps) + stepsPerRun; r.ending == abi.EndRunaway || r.notes&(abi.NoteWorldStopped|abi.NoteLongStep) != 0 && k.left < effort-10*stepsPerRun {
		k.left = 0
	}
	if r.verdict != k.best.verdict || !good(r) {
		return false
	}
	k.plan, k.best = p, r
	return true
}

func (k *shrinker) simpler(r *run) bool {
	was, is := len(k.best.schedule(k.best.failure())), len(r.schedule(r.failure()))
	return is < was || is == was && r.failure() < k.best.failure()
}

// simplify makes one pass, and reports whether it gained anything.
func (k *shrinker) simplify() bool {
	start := k.best
	current := func() []abi.Segment { return k.best.schedule(k.best.failure()) }

	// Leave whole actors until later, many at a time first.
	for n := len(k.best.actors) / 2; n >= 1; n /= 2 {
		for low := abi.MainActor + 1; int(low) < len(k.best.actors); low += abi.Actor(n) {
			all := current()
			rest := slices.DeleteFunc(slices.Clone(all), func(s abi.Segment) bool { return low <= s.Actor && s.Actor < low+abi.Actor(n) })
			if len(rest) < len(all) {
				k.try(rest, k.simpler)
			}
		}
	}
	// Join a segment with its actor's next, there or here; or do without it.
	for i := 0; i < len(current()) && k.left > 0; i++ {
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

// truncate leaves as much of the schedule's end as it can to the orderly
// strategy, which makes the token short.
func (k *shrinker) truncate() {
	all, failure := k.plan.segments, k.best.failure()
	same := k.best.schedule(k.best.storyEnd())
	for n := 0; n < len(all); n += 1 + n/2 {
		if k.try(all[:n], func(r *run) bool {
			got := r.schedule(min(r.last(), k.best.storyEnd()))
			return r.verdict == Livelock || r.failure() == failure && slices.Equal(got, same)
		}) {
			return
		}
	}
	k.left = 1 // whatever the effort so far, the token must be one that was run
	k.try(all, func(*run) bool { return true })
}

// overlap makes a race show its harm. It stops the first actor just before its
// access, and lets the second make its own, and then a write if it was to follow.
func (k *shrinker) overlap() {
	r, race := k.best, k.best.races[0]
	first, second := r.steps[race.first.step].actor, r.steps[race.second.step].actor
	h := newHistory(r, true)
	var segments []abi.Segment
	for i := stepIndex(1); i <= race.second.step && i < 20_000; i++ {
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
	k.try(extend(segments, first, 1), func(*run) bool { return true })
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
