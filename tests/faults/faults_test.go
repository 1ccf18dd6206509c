// Package faults breaks the kernel on purpose, one way at a time, and checks
// that running it shows the fault, in the same way every time.
package faults

import (
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
	"pvos/qemu"
	"pvos/tests/harness"
	"pvos/tests/harness/patch"
)

var apply = flag.Bool("apply", false, "build and run a kernel for each fault")

// A fault is a mistake in one file, and the run that must show it.
type fault struct {
	name, file string
	edit       patch.Edit
	shownBy    trial
	sign       string // a pattern in what that run says, so that no other failure counts
}

// A trial runs the kernel with some files replaced. It returns how far it had to go, and what it found.
type trial func(t *testing.T, replaced map[string][]byte) (effort, finding string)

// promised is how many schedules the explorer may need.
const promised = 1000

// play explores a scenario of tests/harts, all of which the sound kernel passes there.
func play(n int, args ...string) trial {
	return func(t *testing.T, replaced map[string][]byte) (string, string) {
		img := harness.Image(t, build.Options{Program: "../harts/scenarios", Turns: build.WatchedTurns, Replace: replaced})
		r, err := harts.Search(t.Context(), img, harts.Options{Options: explore.Options{Args: args, Runs: promised, Workers: 1}, Harts: n, Unshrunk: true})
		if err != nil {
			t.Fatal(err)
		}
		return fmt.Sprintf("%v in schedule %d", r.Verdict, r.Schedules), r.Message + "\n" + r.Story
	}
}

func pairs(set, which string) trial { return play(2, set, which) }

// seeded runs a test of tests/kernel with a seed.
func seeded(test string) trial {
	return func(t *testing.T, replaced map[string][]byte) (string, string) {
		img := harness.Image(t, build.Options{Program: "../kernel", Test: true, Tags: []string{"pvoscheck"}, Replace: replaced})
		config := qemu.Config{Image: img.Path, MemMiB: qemu.DefaultMemMiB, Args: []string{"-test.run=^" + test + "$"}}
		config.Seed(1)
		var out strings.Builder
		if _, err := qemu.Run(t.Context(), config, qemu.Session{Stdout: &out, Stderr: &out, Timeout: harness.Limit}); err != nil {
			t.Fatal(err)
		}
		return "a test fails with seed 1", out.String()
	}
}

// broken returns the fault's file with the edit made.
func (f fault) broken(t *testing.T) map[string][]byte {
	edited, err := f.edit.Apply(harness.ReadText(t, harness.Root(), f.file))
	if err != nil {
		t.Fatalf("%s: %v", f.file, err)
	}
	return map[string][]byte{f.file: []byte(edited)}
}

func TestFaultsFitTheKernel(t *testing.T) {
	for _, f := range slices.Concat(ofSeveralHarts, ofOneHart) {
		t.Run(f.name, func(t *testing.T) { f.broken(t) })
	}
}

func TestFaultsAreCaught(t *testing.T) {
	if !*apply {
		t.Skip("make faults applies them")
	}
	for _, f := range slices.Concat(ofSeveralHarts, ofOneHart) {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			effort, finding := f.shownBy(t, f.broken(t))
			if !regexp.MustCompile(f.sign).MatchString(finding) {
				t.Fatalf("want %q, got %s:\n%.5000s", f.sign, effort, finding)
			}
			t.Logf("%s: %s", f.name, effort)
		})
	}
}
