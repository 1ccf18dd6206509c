package explorer

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/tests/harness"
)

func TestIdiomsOfTests(t *testing.T) {
	t.Parallel()
	folder := filepath.Join(harness.Root(), "tests/explorer/testdata/timed")
	img := harness.Image(t, build.Options{Program: folder, Instrument: true, Test: true})
	const passedOver = `a stall of about a second or more`
	for _, c := range []struct {
		test        string
		verdict     explore.Verdict
		words       string
		runs, steps int
		slow        bool
	}{
		{test: "TestGuarded", words: passedOver},
		{test: "TestGuardedSleep", words: passedOver},
		{test: "TestGuardedWork", words: passedOver, runs: 1},
		{test: "TestPolls", words: passedOver},
		{test: "TestTight", verdict: explore.Failed, words: `timed out`},
		{test: "TestBlocked", verdict: explore.Failed, words: `timed out`},
		{test: "TestBusy", verdict: explore.Failed, words: `timed out`, steps: 30_000, slow: true},
		{test: "TestWrongInTheEnd", verdict: explore.Failed, words: `the count is wrong`, slow: true},
		{test: "TestLogsLate", verdict: explore.Race, words: `^data race on t: .* writes inside testing\.[\w.]*(Run|Runner)\b[ ,]`},
		{test: "TestSleepsOn", verdict: explore.Livelock, words: `TestSleepsOn waits inside testing.T.Run`, slow: true},
	} {
		t.Run(c.test, func(t *testing.T) {
			t.Parallel()
			if c.slow && !*thorough {
				t.Skip("`make test-explorer` runs it")
			}
			r, err := explore.Search(t.Context(), img, explore.Options{
				Args: explore.TestArgs(c.test, ""), Tests: true, Workers: 1, Runs: cmp.Or(c.runs, 40), Steps: c.steps,
			})
			if err != nil {
				t.Fatal(err)
			}
			said := unwrapped(r.Message + " " + r.Story + strings.Join(r.Uncontrolled, " "))
			if r.Verdict != c.verdict || r.Exhausted || !regexp.MustCompile(c.words).MatchString(said) {
				t.Errorf("want %v and %q, got %v: %s\n%s%q", c.verdict, c.words, r.Verdict, r.Message, r.Story, r.Uncontrolled)
			}
		})
	}
}
