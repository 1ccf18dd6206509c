package explorer

import (
	"flag"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
	"pvos/tests/harness"
)

var strength = flag.Bool("strength", false, "measure the explorer on the corpus, over 20 seeds")

// promised is the number of schedules within which every bug must be found.
const promised = 1000

type corpusCase struct{ name, verdict string }

func corpus(t *testing.T) (*image.Image, []corpusCase) {
	folder := filepath.Join(harness.Root(), "tests", "corpus")
	img := harness.Image(t, build.Options{Program: folder, Instrument: true})
	var cases []corpusCase
	for line := range strings.Lines(harness.Run(t, "run", "-harts", "1", folder, "--", "list").Want(t, 0).Stdout) {
		name, verdict, _ := strings.Cut(strings.TrimSpace(line), " ")
		cases = append(cases, corpusCase{name, verdict})
	}
	if len(cases) < 25 {
		t.Fatalf("the corpus has only %d cases", len(cases))
	}
	return img, cases
}

func searchCorpus(t *testing.T, img *image.Image, o explore.Options, args ...string) *explore.Result {
	t.Helper()
	o.Args, o.Brief = args, true
	r, err := explore.Search(t.Context(), img, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestExplorerFindsEveryBugAndAccusesNoTwin(t *testing.T) {
	img, cases := corpus(t)
	twinRuns := 64 // most are exhausted by then
	if *strength {
		twinRuns = promised
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			if r := searchCorpus(t, img, explore.Options{Runs: promised, Workers: 1}, c.name, "bug"); r.Verdict.String() != c.verdict {
				t.Errorf("the bug: %v after %d schedules, want %s", r.Verdict, r.Schedules, c.verdict)
			}
			if r := searchCorpus(t, img, explore.Options{Runs: twinRuns, Workers: 1}, c.name, "ok"); r.Verdict != explore.OK {
				t.Errorf("the twin is accused of a %v in schedule %d", r.Verdict, r.Schedules)
			}
		})
	}
}

// TestExplorerStrength prints, for each bug, the schedules up to the first failure, beside a plain random walk's.
func TestExplorerStrength(t *testing.T) {
	if !*strength {
		t.Skip("`make strength` runs it")
	}
	const seeds = 20
	img, cases := corpus(t)
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			row := fmt.Sprintf("| %s | %s |", c.name, c.verdict)
			for _, walk := range []bool{false, true} {
				sum, most, found := 0, 0, 0
				for seed := range uint64(seeds) {
					r := searchCorpus(t, img, explore.Options{Runs: promised, Seed: seed, OnlyWalk: walk, Workers: 1}, c.name, "bug")
					if r.Verdict != explore.OK {
						sum, most, found = sum+r.Schedules, max(most, r.Schedules), found+1
					} else if !walk {
						t.Errorf("seed %d does not find the bug", seed)
					}
				}
				switch {
				case found == 0:
					row += " never | |"
				case found < seeds:
					row += fmt.Sprintf(" %.0f, in %d of %d | |", float64(sum)/float64(found), found, seeds)
				default:
					row += fmt.Sprintf(" %.1f | %d |", float64(sum)/seeds, most)
				}
			}
			fmt.Println(row)
		})
	}
}
