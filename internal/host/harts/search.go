// Package harts is the host's half of the explorer of several harts. It plans
// the order in which they take their steps inside the kernel, finds races in
// the log, and explains a failure.
package harts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
	"pvos/internal/host/seal"
)

// Options say how to search.
type Options struct {
	// Of these it uses Args, Runs, Seed, IgnoreRaces, MustReturn, Tests, the
	// shards, Brief, Workers, Progress, Found and the Style.
	explore.Options

	Harts int // from 2 to abi.MaxHarts

	// For tests.
	Systematic bool // leave out the randomized schedules, which a search that is to be exhausted has no use for
	Unshrunk   bool // explain a failure as it was found
}

// A Result is what a search found. Its Story has a column for each hart.
type Result struct {
	explore.Result
	Cases    int  // that the program has; see judge.Cases
	InKernel bool // the failure is not one that a program can cause
}

// batchSize is how many schedules are planned before any of their results is
// looked at. It is fixed, so that the search is the same on any number of cores.
const batchSize = 32

// Search runs schedules of an image that was built with build.WatchedTurns,
// until one fails, all are covered or it has run enough. If ctx ends, it returns
// what it has so far with the error.
func Search(ctx context.Context, img *image.Image, o Options) (*Result, error) {
	o.Runs, o.Shards = cmp.Or(o.Runs, explore.DefaultRuns), max(o.Shards, 1)
	o.Workers = min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), batchSize)
	use := setup{args: o.Args, harts: o.Harts, ignoreRaces: o.IgnoreRaces, mustReturn: o.MustReturn, tests: o.Tests}
	for _, use.actors = range crowds {
		s := &search{Options: o, image: img, setup: use}
		if err := s.run(ctx); err != errCrowded {
			return &s.result, err
		}
	}
	return nil, errCrowded
}

// crowds are how many processes the guest prepares for. Fewer threads make a
// schedule faster, so a search starts over with more only if need be.
var crowds = []int{4, 12, 48, abi.MaxProcesses}

var errCrowded = errors.New("the program has more processes at once than the explorer can follow")

type search struct {
	Options
	image   *image.Image
	setup   setup
	workers []*worker

	tree   tree
	before int // schedules before the present case
	random int // randomized schedules so far
	result Result

	// The first run that misused a lock and came to no harm. The search goes on for one that does.
	suspect     *run
	suspectPlan *plan
}

// run searches each of the program's cases, with an even share of the runs that are left.
func (s *search) run(ctx context.Context) error {
	for range s.Workers {
		w := &worker{image: s.image, setup: &s.setup}
		defer w.Close()
		s.workers = append(s.workers, w)
	}
	s.result.Exhausted = true
	for s.result.Cases = 1; s.setup.which < s.result.Cases && s.result.Verdict == explore.OK; s.setup.which++ {
		if s.result.Schedules >= s.budget(1) {
			s.result.Exhausted = false
			break
		}
		if err := s.runCase(ctx); err != nil {
			s.result.Exhausted = false
			return err
		}
	}
	return nil
}

// budget returns how many schedules there may be by the end of the first of so many cases.
func (s *search) budget(cases int) int {
	all := max((s.Runs+s.Shards-1-s.Shard)/s.Shards, 1)
	return s.before + (all-s.before+cases-1)/cases
}

func (s *search) runCase(ctx context.Context) error {
	s.tree, s.before = tree{abandoned: s.Shard != 0}, s.result.Schedules
	budget := s.budget(1)
	branches, plans := []branch{{}}, []*plan{{}}
	for len(plans) > 0 {
		runs, err := s.runAll(ctx, plans)
		if err != nil && ctx.Err() != nil && s.suspect != nil {
			break
		} else if err != nil {
			return err
		}
		for i, r := range runs {
			if r.ending == abi.TurnsCrowded && r.verdict == explore.OK {
				return errCrowded
			}
			if s.result.Schedules++; r.verdict != explore.OK {
				return s.fail(ctx, plans[i], r)
			}
			if s.result.Cases = max(s.result.Cases, r.cases); !s.Systematic {
				budget = min(budget, s.budget(s.result.Cases-s.setup.which))
			}
			if r.misuse != nil && s.suspect == nil {
				const more = 300
				s.suspect, s.suspectPlan, budget = r, plans[i], min(budget, s.result.Schedules+more)
			}
			if r.ending == abi.TurnsFull {
				s.cannotCover("all but the start of a schedule, which is too long for the log")
				budget = min(budget, s.before+2*batchSize) // more of these would only take long
			}
			if r.race != nil { // it is ignored, but the reduction holds only where there is none
				s.cannotCover("what a race in the kernel leads to")
			}
			if i < len(branches) && s.Shard == 0 {
				s.tree.grow(branches[i], r)
			}
		}
		if s.Progress != nil {
			s.Progress(s.result.Schedules)
		}
		if s.result.Uncovered = uncovered(runs[0].met); s.tree.exhausted() {
			break
		}
		branches, plans = s.nextBatch(budget - s.result.Schedules)
	}
	if s.result.Exhausted = s.result.Exhausted && s.tree.exhausted(); !s.result.Exhausted {
		s.result.Uncovered = nil
	}
	if s.suspect == nil {
		return nil
	}
	s.suspect.blameMisuse()
	return s.fail(ctx, s.suspectPlan, s.suspect)
}

// cannotCover records why the search will not be exhausted.
func (s *search) cannotCover(what string) {
	if s.tree.abandoned = true; !slices.Contains(s.result.Uncontrolled, what) {
		s.result.Uncontrolled = append(s.result.Uncontrolled, what)
	}
}

func uncovered(met bool) []string {
	timers := fmt.Sprintf("more than %d timer that comes due while a hart can go on", earlyTicks)
	if met {
		timers = "what lies outside the program's meetings, or is shared in them by memory alone"
	}
	return []string{timers, "an interrupt in the middle of user mode's code", "memory that is weaker than sequentially consistent"}
}

// nextBatch plans the systematic search's branches first, then randomized schedules.
func (s *search) nextBatch(left int) (branches []branch, plans []*plan) {
	// A short start keeps a bug that is easy to find from waiting for a whole batch.
	size := max(min(batchSize, left, 2*(s.result.Schedules-s.before)), 0)
	share := size / 2
	if s.Systematic {
		share = size
	}
	branches = s.tree.take(share)
	for _, b := range branches {
		plans = append(plans, b.plan())
	}
	for ; len(plans) < size && !s.Systematic; s.random++ {
		plans = append(plans, randomPlan(s.Seed, s.random*s.Shards+s.Shard))
	}
	return branches, plans
}

// randomPlan varies how long a hart keeps its turn, since one bug needs harts in
// step and another needs one to stand still; and how often a timer strikes.
func randomPlan(seed uint64, n int) *plan {
	const seedBits = 16 // few, to keep a token short
	// Powers of two, as in abi.TurnPlan. The lengths share no factor, so every pair comes up.
	stays, hastes := [...]uint8{0, 2, 4, 1, 3, 5, 6}, [...]uint8{20, 5, 7, 4, 6}
	return &plan{random: true, seed: abi.Mix(seed+abi.MixStep)>>(64-seedBits) + uint64(n), stay: stays[n%len(stays)], haste: hastes[n%len(hastes)]}
}

// try runs one plan. With strict, a misused lock is a failure.
func (s *search) try(ctx context.Context, p *plan, strict bool) (*run, error) {
	r, err := s.workers[0].run(ctx, p)
	if err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	if r.judge(s.image, s.setup); strict {
		r.blameMisuse()
	}
	return r, nil
}

// runAll runs plans on all workers and returns their runs in order, up to the
// first that needs attention.
func (s *search) runAll(ctx context.Context, plans []*plan) ([]*run, error) {
	return explore.RunBatch(ctx, s.workers, plans, func(w *worker, p *plan) (*run, error) {
		r, err := w.run(ctx, p)
		if err == nil {
			r.judge(s.image, s.setup)
		}
		return r, err
	}, func(r *run) bool { return r.verdict != explore.OK || r.ending == abi.TurnsCrowded })
}

func (s *search) fail(ctx context.Context, p *plan, r *run) (err error) {
	s.result.Verdict, s.result.InKernel, s.result.Exhausted, s.result.Uncovered = r.verdict, r.inKernel(), false, nil
	if s.Brief {
		return nil
	}
	if s.Found != nil {
		s.Found(r.verdict, s.result.Schedules)
	}
	if !r.unborn && r.ending != abi.TurnsEndless {
		p, r, err = s.shrink(ctx, p, r)
	}
	s.result.Explanation = explain(s.image, r, s.setup.harts, s.Style)
	s.result.Replay = token{s.setup, seal.Fingerprint(s.image.Digest, s.Args), r.verdict, *p}.String()
	return err
}
