// Package harts tests the kernel under the explorer of several harts, and that explorer.
package harts

import (
	"context"
	"flag"
	"fmt"
	"sync"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
	"pvos/internal/host/image"
	"pvos/tests/harness"
)

var all = flag.Bool("all", false, "exhaust every pair and sample every scenario, as `make test-harts` does")

func TestMain(m *testing.M) { harness.Main(m) }

var scenarios = sync.OnceValues(func() (*image.Image, error) {
	return build.Build(context.Background(), build.Options{Program: "./scenarios", Turns: build.WatchedTurns})
})

func wantSound(t *testing.T, o harts.Options) *harts.Result {
	t.Helper()
	img, err := scenarios()
	if err != nil {
		t.Fatal(err)
	}
	o.Workers, o.MustReturn = 1, true
	r, err := harts.Search(t.Context(), img, o)
	if err != nil {
		t.Fatal(err)
	} else if r.Verdict != explore.OK || len(r.Uncontrolled) > 0 {
		t.Fatalf("%v in schedule %d: %s\n%s%s\n%s", r.Verdict, r.Schedules, r.Message, r.Story, r.Uncontrolled, r.Replay)
	}
	return r
}

func TestEveryPairOfCallsIsExhausted(t *testing.T) {
	sets := [][]string{{"semaphore", "one waiter: Signal and"}, {"process", "B runs: Join and exit"}}
	if *all {
		sets = [][]string{{"ready"}, {"semaphore"}, {"mutex"}, {"process"}}
	}
	for _, args := range sets {
		t.Run(args[0], func(t *testing.T) {
			t.Parallel()
			r := wantSound(t, harts.Options{Options: explore.Options{Args: args, Runs: 30_000}, Harts: 2, Systematic: true})
			if t.Logf("%s: %d pairs in %d schedules", args[0], r.Cases, r.Schedules); !r.Exhausted {
				t.Error("the search is not exhausted")
			}
		})
	}
}

func TestScenariosAreSampled(t *testing.T) {
	sample := func(runs, n int, names ...string) {
		for _, name := range names {
			t.Run(fmt.Sprint(name, " on ", n), func(t *testing.T) {
				t.Parallel()
				wantSound(t, harts.Options{Options: explore.Options{Args: []string{name}, Runs: runs}, Harts: n})
			})
		}
	}
	if !*all {
		sample(40, 3, "timeout", "collect", "chain-suspend")
		sample(10, 8, "preempt")
		return
	}
	sample(500, 3, "critical", "pair", "timeout", "delete", "sleep", "suspend", "ancestors", "idle", "collect", "burst", "timeouts")
	sample(300, 2, "rules", "critical", "pair", "timeout", "sleep", "suspend", "idle", "collect", "brief")
	sample(2800, 2, "mutex-large")
	for _, n := range []int{2, 3} {
		sample(300, n, "chain-unlock", "chain-timeout", "chain-delete", "chain-suspend", "chain-exit", "cycle", "preempt", "cascade")
	}
}
