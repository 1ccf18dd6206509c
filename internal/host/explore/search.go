// Package explore is the host's half of the explorer. It plans schedules for
// the kernel to run, finds races in their logs, and explains a failure.
package explore

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"

	"pvos/internal/abi"
	"pvos/internal/host/image"
	"pvos/internal/host/seal"
)

// The defaults and bounds of Options.
const (
	DefaultRuns  = 2000
	DefaultSteps = 1_000_000
	MaxSteps     = 8_000_000
)

// Options say how to search. The zero value is the default.
type Options struct {
	Args        []string // the program's
	Runs        int      // at most so many schedules, over all shards
	Seed        uint64
	Steps       int // a schedule with more is a livelock
	IgnoreRaces bool
	MustReturn  bool // any end but main's return is a failure
	Leaks       bool // after main's return the others run on, and none may be left blocked
	Tests       bool // the image is of a folder's tests, and Args are from TestArgs

	// Lucks is for a program that draws a scenario from each schedule's luck. If
	// it is set, there is one schedule for each, and no systematic search.
	Lucks  []uint64
	Mingle bool // with Lucks, every schedule is one that often changes actors: for a few long scenarios
	Actors int  // how many there will be at once, if that is known; it saves time

	// With Patient, a schedule that is still making remarks when it reaches Steps
	// is no livelock. It ends the search, as Outlasted.
	Patient bool

	Shard, Shards int // this is share Shard, from 0, of Shards

	OnlyWalk bool // use a plain random walk alone, for comparison
	Brief    bool // leave the failure unexplained: Verdict and Schedules only

	Style

	Workers  int // QEMUs; 0 is one for each core. The Result does not depend on it.
	Progress func(schedules int)
	Found    func(v Verdict, schedule int) // is called before a failure is simplified, which can take a while

	onlyTree bool       // for tests: no randomized schedules
	everyway bool       // for tests: no reduction
	observe  func(*run) // for tests

	stepsPerRun int // for tests
}

// A Result is what a search found.
type Result struct {
	Verdict   Verdict
	Schedules int  // that ran, the failing one included
	Exhausted bool // every schedule was covered

	CutShort  int  // schedules that had more actors at once than the explorer can follow
	Unjudged  int  // schedules in which a lab's judge gave up
	Outlasted bool // the last schedule did; see Options.Patient

	Explanation
	Replay string // the token

	// Without Options.Leaks, who was still blocked when main returned, in the first schedule that had any.
	LeftBlocked []Wait

	Uncontrolled []string // what the program uses that the search cannot cover
	Uncovered    []string // if Exhausted, what that does not cover
}

// batchSize is how many schedules are planned before any of their results is
// looked at. It is fixed, so that the search is the same on any number of cores.
const batchSize = 32

// Search runs schedules of an image that was built with Instrument, until one
// fails, all are covered or it has run enough. If ctx ends it, there is an error,
// and a Result too if any schedule has run.
func Search(ctx context.Context, img *image.Image, o Options) (*Result, error) {
	program, err := Prepare(img)
	if err != nil {
		return nil, err
	}
	defer program.Close()
	o.Runs, o.Shards = cmp.Or(o.Runs, DefaultRuns), max(o.Shards, 1)
	if len(o.Lucks) > 0 {
		o.Runs, o.Shard, o.Shards = len(o.Lucks), 0, 1
	}
	o.Workers = min(cmp.Or(o.Workers, runtime.GOMAXPROCS(0)), batchSize)
	use := setup{args: o.Args, steps: cmp.Or(o.Steps, DefaultSteps), ignoreRaces: o.IgnoreRaces, mustReturn: o.MustReturn, tests: o.Tests}
	// Fewer threads make a schedule faster, so start over with more only if need be.
	for _, use.actors = range []int{8, 32, 128, abi.MaxLiving} {
		if use.actors < min(o.Actors, abi.MaxLiving) {
			continue
		}
		s := &search{Options: o, program: program, setup: use}
		result, err := s.run(ctx)
		if err != errCrowded {
			return result, err
		}
	}
	return nil, errCrowded
}

var errCrowded = errors.New("the explorer can follow 320 processes and goroutines at once, and every schedule had more; try the program with fewer")

// How many steps the others get after main's return, if they do not come to rest.
// Once a schedule has shown that they do not, the short time will do.
const longLinger, shortLinger = 100_000, 1000

// A search of very long schedules would take hours. It ends when it has taken
// stepsPerRun for each that it may run, and for DefaultRuns at least.
const stepsPerRun = 10_000

type search struct {
	Options
	program *Program
	setup   setup
	workers []*worker

	tree    tree
	profile *profile
	random  int // randomized schedules so far
	steps   int // of all schedules so far
	notes   abi.Notes
	stalled bool // a test's failure was passed over
	result  Result
}

func (s *search) run(ctx context.Context) (*Result, error) {
	for range s.Workers {
		w := &worker{program: s.program, setup: s.setup}
		defer w.Close()
		s.workers = append(s.workers, w)
	}
	// The shards cannot talk, so the systematic search, which learns as it goes, is the first one's.
	s.tree = tree{abandoned: s.Shard != 0 || s.OnlyWalk || len(s.Lucks) > 0, everyway: s.everyway}
	budget := max((s.Runs+s.Shards-1-s.Shard)/s.Shards, 1)
	branches, plans := []branch{{}}, []*plan{{}}
	for {
		s.complete(plans)
		runs, err := s.runAll(ctx, plans, true)
		if err != nil && ctx.Err() != nil && s.result.Schedules > 0 {
			return &s.result, err
		} else if err != nil {
			return nil, err
		}
		for i, r := range runs {
			if s.outgrown(r) {
				return nil, errCrowded
			}
			if s.count(r); s.Patient && r.outlasts() {
				s.result.Outlasted = true
				return &s.result, nil
			} else if r.verdict != OK {
				return s.fail(ctx, plans[i], r)
			}
			if s.profile == nil || len(s.Lucks) > 0 && i == len(runs)-1 {
				s.profile = newProfile(&s.program.Header, r, s.profile)
			} else {
				s.profile.learn(r)
			}
			if i < len(branches) {
				s.tree.grow(branches[i], cmp.Or(r.replaces, r))
			}
		}
		if s.Progress != nil {
			s.Progress(s.result.Schedules)
		}
		if s.result.Exhausted = s.tree.exhausted() && s.notes == 0 && !s.stalled; s.result.Exhausted {
			s.result.Uncovered = uncovered(s.Options)
		}
		// More schedules that reach a bound without a verdict would only take long.
		atBound := slices.ContainsFunc(runs, func(r *run) bool { return r.endless() && r.ending != abi.EndCrowded })
		spent := len(s.Lucks) == 0 && s.steps/max(budget, DefaultRuns) >= cmp.Or(s.stepsPerRun, stepsPerRun)
		const fairTrial = 8 // schedules
		if s.result.CutShort == s.result.Schedules && s.result.Schedules >= min(budget, fairTrial) {
			return nil, errCrowded
		} else if s.result.Exhausted || atBound || spent || s.result.Schedules >= budget {
			return &s.result, nil
		}
		branches, plans = s.nextBatch(budget - s.result.Schedules)
	}
}

// complete adds to a batch's plans what the options ask of all.
func (s *search) complete(plans []*plan) {
	const shareOfSteps = 4 // for which a strategy may starve somebody, since the bound must find that all had turns
	for i, p := range plans {
		p.patience = min(p.patience, s.setup.steps/shareOfSteps)
		if len(s.Lucks) > 0 {
			const oneIn = 16 // it has no chance in it, so it is of use only on ever new scenarios
			if p.luck = s.Lucks[s.result.Schedules+i]; s.Mingle {
				p.strategy, p.seed = abi.POS, p.luck
			} else if (s.result.Schedules+i)%oneIn == oneIn-1 {
				p.strategy = abi.Lockstep
			}
		}
		if s.Leaks && s.notes&abi.NoteRunningOn != 0 {
			p.linger = shortLinger
		} else if s.Leaks {
			p.linger = longLinger
		}
	}
}

// outgrown reports whether r calls for starting over with room for more actors.
func (s *search) outgrown(r *run) bool {
	return r.ending == abi.EndCrowded && s.setup.actors < abi.MaxLiving
}

// count enters a run in the result.
func (s *search) count(r *run) {
	s.result.Schedules++
	s.steps += len(r.steps)
	if s.notes |= r.notes; r.ending == abi.EndCrowded {
		s.result.CutShort++
		s.notes |= abi.NoteCrowded
	}
	if r.notes&abi.NoteUnjudged != 0 {
		s.result.Unjudged++
	}
	s.result.Uncontrolled = uncontrolled(s.notes)
	if s.stalled = s.stalled || r.replaces != nil && r.verdict == OK; s.stalled {
		s.result.Uncontrolled = append(s.result.Uncontrolled, stallText)
	}
	if r.verdict == OK && !s.Leaks && !s.Brief && s.result.LeftBlocked == nil && r.leavesBlocked() {
		s.result.LeftBlocked = newTeller(s.program, s.setup, r, s.Style).leftBlocked()
	}
	if s.observe != nil {
		s.observe(r)
	}
}

// nextBatch plans the systematic search's branches first, then randomized schedules.
func (s *search) nextBatch(left int) (branches []branch, plans []*plan) {
	// A short start keeps a bug that is easy to find from waiting for a whole batch.
	size := min(batchSize, left, 2*s.result.Schedules)
	share := size / 2
	if s.onlyTree {
		share = size
	} else if hopeless := s.tree.size() > 1000*float64(s.Runs); hopeless {
		share = size / 8
	} else if s.result.Schedules > 4*batchSize {
		share = size - size/4
	}
	branches = s.tree.take(share)
	for _, b := range branches {
		plans = append(plans, b.plan())
	}
	if len(branches) > 0 { // keep the proportion when there are few
		size = min(size, (len(branches)*size+share-1)/share)
	}
	for ; len(plans) < size; s.random++ {
		plans = append(plans, s.profile.plan(s.Seed, s.random*s.Shards+s.Shard, s.OnlyWalk))
	}
	return branches, plans
}

// runAll runs plans on all workers and returns their runs in order, up to the
// first that needs attention. If it may replan, a test that has stalled runs again.
func (s *search) runAll(ctx context.Context, plans []*plan, replan bool) ([]*run, error) {
	return RunBatch(ctx, s.workers, plans, func(w *worker, p *plan) (*run, error) {
		r, err := w.run(ctx, p)
		if err != nil {
			return nil, err
		} else if r.judge(s.program, s.setup, p); replan {
			return s.withoutStall(ctx, w, p, r)
		}
		return r, nil
	}, func(r *run) bool { return r.verdict != OK || s.outgrown(r) || s.Patient && r.outlasts() })
}

// fail explains a failure, by the simplest schedule that is found before ctx ends.
func (s *search) fail(ctx context.Context, p *plan, r *run) (*Result, error) {
	s.result.Verdict, s.result.Exhausted, s.result.LeftBlocked = r.verdict, false, nil
	if s.Brief {
		return &s.result, nil
	}
	if s.Found != nil {
		s.Found(r.verdict, s.result.Schedules)
	}
	p, r, err := s.shrink(ctx, p, r)
	if err == nil && r.verdict == Failed { // a test says why on standard output
		loud := *p
		loud.loud = true
		var again []*run
		if again, err = s.runAll(ctx, []*plan{&loud}, false); err == nil {
			r.stdout = again[0].stdout
		}
	}
	if err != nil && ctx.Err() == nil {
		return nil, err
	}
	s.result.Explanation = newTeller(s.program, s.setup, r, s.Style).explain()
	s.result.Replay = s.token(p).String()
	return &s.result, err
}

func (s *search) token(p *plan) token {
	return token{s.setup, seal.Fingerprint(s.program.Digest, s.Args), s.result.Verdict, *p}
}
