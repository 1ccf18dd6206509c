package harts

import (
	"context"
	"slices"
	"strings"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
	"pvos/tests/harness"
	"pvos/tests/harness/patch"
)

// byCount gives SIGNAL a fault for each of some initial counts, so that one image has them all.
var byCount = patch.In("func Signal(", "s.acquire()", `switch s.Initial {
	case 101:
		s.LastPassed = 0
	case 102:
		s.acquire()
		s.release()
		s.release()
	case 103:
		for {
		}
	}
	s.acquire()`)

const signals = `package main

import (
	"os"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	switch os.Args[1] {
	case "race":
		s := sys.CreateSem("s", 101)
		signal := func() { judge.Meet(2, 0); s.Signal(); judge.Part() }
		other := sys.Spawn("other", signal)
		signal()
		other.Join()
	case "misuse":
		s := sys.CreateSem("s", 102)
		s.Signal()
		sys.Spawn("other", func() {}).Join()
	case "loop":
		sys.CreateSem("s", 103).Signal()
	case "deadlock":
		sys.CreateSem("s", 0).Wait()
	}
}
`

// testHiddenFaults has failures that a search or a replay could lose on the way.
func testHiddenFaults(t *testing.T) {
	t.Parallel()
	dir := checkout(t, byCount, map[string]string{
		"signals/main.go":   signals,
		"signals/broken.go": "//go:build !pvosturns\n\npackage main\n\nvar _ = oops\n",
	})
	img := harness.Image(t, build.Options{Program: dir + "/signals", Turns: build.WatchedTurns})
	pvos := func(t *testing.T, args ...string) harness.Result { return harness.Command{Args: args, Dir: dir}.Run(t) }

	t.Run("a race that is ignored leaves the search a sample", func(t *testing.T) {
		o := explore.Options{Args: []string{"race"}, IgnoreRaces: true, Runs: 100, Workers: 1}
		r, err := harts.Search(t.Context(), img, harts.Options{Options: o, Harts: 2, Systematic: true})
		if err != nil || r.Verdict != explore.OK || r.Exhausted || !slices.Equal(r.Uncontrolled, []string{"what a race in the kernel leads to"}) {
			t.Errorf("got %+v, %v", r, err)
		}
	})
	t.Run("a misused lock outlasts an interrupt", func(t *testing.T) {
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		o := explore.Options{Args: []string{"misuse"}, Workers: 1, Progress: func(int) { interrupt() }}
		if r, err := harts.Search(ctx, img, harts.Options{Options: o, Harts: 2}); !strings.Contains(r.Message, "which it does not hold") || r.Replay == "" {
			t.Errorf("got %+v, %v", r, err)
		}
	})
	t.Run("a loop that uses no variable is replayed", func(t *testing.T) {
		const told = "livelock in the kernel: a loop at sem/wait.go:"
		found := pvos(t, "explore", "-harts", "2", "./signals", "--", "loop").Want(t, 120, told)
		pvos(t, "run", "-replay", tokenIn.FindStringSubmatch(found.Stderr)[1], "./signals", "--", "loop").Want(t, 120, told)
	})
	t.Run("a deadlock outlasts a failure of the second build", func(t *testing.T) {
		pvos(t, "explore", "-harts", "2", "./signals", "--", "deadlock").Want(t, 125, "These calls never return", "-replay pvh1-", "undefined: oops")
	})
}
