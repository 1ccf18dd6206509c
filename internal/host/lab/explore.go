package lab

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"pvos/internal/abi"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
)

// The lengths of a schedule that count as endless. Those of a right solution
// mostly have some hundreds of steps, and in a large scenario some ten thousands.
const (
	steps      = 20_000
	largeSteps = 500_000
)

// draw returns the n-th random number of a seed, for a check. It does not give
// the seed away.
func draw(seed, check string, n int) uint64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %q %d", seed, check, n))
	return binary.LittleEndian.Uint64(sum[:])
}

// searches returns what a check asks of the explorer. Generated scenarios grow,
// so the first to fail is among the shortest that can.
func (l *Lab) searches(c Check, o Options) []explore.Options {
	small := explore.Options{
		Args: []string{c.Name}, Runs: c.Schedules, Steps: steps, MustReturn: true,
		Workers: o.Workers, Brief: o.Sift, Style: storyStyle(o),
	}
	if o.Seed != "" {
		small.Seed = draw(o.Seed, c.Name, -1)
	}
	if !l.Generated {
		return []explore.Options{small}
	}
	small.Patient = true
	large := small
	large.Steps, large.Actors, large.Mingle = largeSteps, 128, true
	large.Workers = 1 // a second boot would cost more than it saves
	throng := large   // apart, since room for so many would slow the others
	throng.Actors = abi.MaxLiving
	for n := range c.Schedules + c.Large {
		seed := uint32(draw(o.Seed, c.Name, n))
		to, scale, moves := &small, abi.Small, 2+14*n/c.Schedules
		switch k := n - c.Schedules; {
		case k == 3: // once a short one has shown that nothing piles up fast
			to, scale, moves = &large, abi.Lasting, 255
		case k >= 0 && k%2 == 1:
			to, scale, moves = &large, abi.Lasting, 64
		case k == 0:
			to, scale, moves = &large, abi.Large, 50+int(seed%10)
		case k == 2 && c.Throng:
			to, scale, moves = &throng, abi.Throng, 101
		case k > 0:
			to, scale, moves = &large, abi.Large, 101+int(seed%16)
		case -k <= c.Schedules/32:
			moves = 60
		}
		to.Lucks = append(to.Lucks, uint64(abi.NewScenario(scale, uint8(moves), seed)))
	}
	return slices.DeleteFunc([]explore.Options{small, large, throng}, func(o explore.Options) bool { return o.Lucks == nil })
}

// explore carries out a check that searches schedules. A right solution may be slow, as one
// that shifts an array is. So if calls are still returning at the bound, small scenarios go
// on with that of the large ones, and a large one is left unfinished.
func (l *Lab) explore(ctx context.Context, img *image.Image, r *Result, o Options) error {
	unfinished, unjudged := 0, 0
	for searches := l.searches(r.Check, o); len(searches) > 0; {
		search := &searches[0]
		found, err := explore.Search(ctx, img, *search)
		if err != nil {
			return err
		}
		switch unjudged += found.Unjudged; {
		case found.Outlasted && search.Steps < largeSteps:
			search.Steps, search.Patient, search.Lucks = largeSteps, false, search.Lucks[found.Schedules-1:]
			continue
		case found.Outlasted:
			if unfinished++; found.Schedules < len(search.Lucks) {
				search.Lucks = search.Lucks[found.Schedules:]
				continue
			}
		case found.Verdict != explore.OK:
			r.Summary, r.Story = l.tell(found, o.Width-len(indent))
			r.Replay = l.replay(r.Check, o.Dir, "-replay", found.Replay)
			return nil
		case found.Schedules < len(search.Lucks) || found.CutShort > 0:
			r.Summary = "a scenario did not come to an end: the solution runs on and on, and fills the memory"
			return nil
		case found.Exhausted:
			r.Summary = fmt.Sprintf("every schedule of this check's scenario is covered, by running %d", found.Schedules)
		default:
			r.Summary = fmt.Sprintf("a sample of %d schedules", found.Schedules)
		}
		searches = searches[1:]
	}
	if r.Passed = true; l.Generated {
		r.Summary = fmt.Sprintf("a sample of %d scenarios, each under one schedule", r.Schedules+r.Large-unfinished)
	}
	if unjudged > 0 {
		r.Summary += fmt.Sprintf("; in %d the calls overlapped in too many ways to be judged to the end", unjudged)
	}
	if unfinished > 0 {
		r.Summary += fmt.Sprintf("; and %d more in part, for which the solution is too slow; that costs no points", unfinished)
	}
	return nil
}
