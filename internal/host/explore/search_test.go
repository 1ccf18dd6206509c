package explore

import (
	"maps"
	"reflect"
	"slices"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/image"
)

func outcomesImage(t *testing.T) *image.Image {
	img, err := build.Build(t.Context(), build.Options{Program: "testdata/outcomes", Instrument: true})
	if err != nil {
		t.Fatal(err)
	}
	return img
}

// The reduction is sound if it meets every outcome that trying every order meets.
func TestExhaustedMeansEveryOutcome(t *testing.T) {
	img := outcomesImage(t)
	for _, scenario := range []string{"atomics", "plain", "semaphore", "timeout", "sleep", "suspend", "spin", "go", "mutex", "library"} {
		t.Run(scenario, func(t *testing.T) {
			outcomes := func(everyway bool) ([]string, int) {
				seen, runs := map[string]bool{}, 0
				r, err := Search(t.Context(), img, Options{
					Args: []string{scenario}, Runs: 100_000, IgnoreRaces: true, onlyTree: true, everyway: everyway,
					observe: func(r *run) { seen[r.stderr], runs = true, runs+1 },
				})
				if err != nil || r.Verdict != OK || !r.Exhausted {
					t.Fatalf("got %+v, %v", r, err)
				}
				return slices.Sorted(maps.Keys(seen)), runs
			}
			reduced, few := outcomes(false)
			all, many := outcomes(true)
			t.Logf("%d outcomes in %d schedules, of %d", len(all), few, many)
			if !slices.Equal(reduced, all) || len(all) < 2 || few >= many {
				t.Errorf("%d schedules gave %q,\nand all %d gave %q", few, reduced, many, all)
			}
		})
	}
}

func TestResultDoesNotDependOnTheWorkers(t *testing.T) {
	img := outcomesImage(t)
	for _, o := range []Options{
		{Args: []string{"semaphore"}, Seed: 7},
		{Args: []string{"plain"}},
		{Args: []string{"atomics"}, Runs: 150, Shard: 1, Shards: 2},
	} {
		var want *Result
		var wantSeen []string
		for _, o.Workers = range []int{1, 3} {
			var seen []string
			o.observe = func(r *run) { seen = append(seen, r.stderr) }
			got, err := Search(t.Context(), img, o)
			if err != nil {
				t.Fatal(err)
			}
			if want == nil {
				want, wantSeen = got, seen
			} else if !reflect.DeepEqual(got, want) || !slices.Equal(seen, wantSeen) {
				t.Errorf("%v: one worker gave %+v, and three %+v", o.Args, want, got)
			}
		}
	}
}

func TestASearchIsBoundedInSteps(t *testing.T) {
	steps := 0
	r, err := Search(t.Context(), outcomesImage(t), Options{
		Args: []string{"atomics"}, OnlyWalk: true, stepsPerRun: 1, observe: func(r *run) { steps += len(r.steps) },
	})
	if err != nil || r.Verdict != OK || r.Exhausted || steps < DefaultRuns || steps > 2*DefaultRuns {
		t.Errorf("after %d steps, got %+v, %v", steps, r, err)
	}
}
