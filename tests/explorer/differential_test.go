package explorer

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/tests/harness"
)

var (
	firstSeed = flag.Uint64("first", 0, "with -thorough, the first seed of the generated programs")
	seeds     = flag.Uint64("seeds", 25, "with -thorough, how many seeds")
)

// hostReports reports whether Go's race detector finds a race in some runs of a scenario.
func hostReports(t *testing.T, program, scenario string) bool {
	for _, procs := range []string{"1", "2", "4"} {
		run := exec.CommandContext(t.Context(), program, scenario)
		run.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0", "GOMAXPROCS="+procs)
		if out, _ := run.CombinedOutput(); strings.Contains(string(out), "WARNING: DATA RACE") {
			return true
		}
	}
	return false
}

// Whatever Go's race detector reports, the explorer does; and neither accuses a
// program that is right by construction.
func TestBesideTheRaceDetector(t *testing.T) {
	if !*thorough {
		t.Skip("`make test-explorer` runs it")
	}
	folder := harness.Folder(t, map[string]string{"go.mod": "module generated\n\ngo 1.26\n", "main.go": generated(*firstSeed, *seeds)})
	img := harness.Image(t, build.Options{Program: folder, Instrument: true})
	program, scenarios := onHost(t, folder, "-race")
	var byHost, byExplorer atomic.Int32
	t.Run("generated", func(t *testing.T) {
		for _, name := range scenarios {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				right := strings.HasPrefix(name, "ok-")
				o := explore.Options{Args: []string{name}, Leaks: true, Workers: 1, Runs: 300, Brief: !right}
				if right {
					o.Runs = 40
				}
				r, err := explore.Search(t.Context(), img, o)
				if err != nil {
					t.Fatal(err)
				}
				reported := hostReports(t, program, name)
				if reported {
					byHost.Add(1)
				}
				if r.Verdict == explore.Race {
					byExplorer.Add(1)
				}
				if right && (reported || r.Verdict != explore.OK) || reported && r.Verdict != explore.Race {
					t.Errorf("the race detector says %v, and the explorer %v: %s\n%s", reported, r.Verdict, r.Message, r.Story)
				}
			})
		}
	})
	t.Logf("of %d flawed programs, the race detector reports %d and the explorer %d", *seeds, byHost.Load(), byExplorer.Load())
	if uint64(byHost.Load()) < *seeds/2 {
		t.Error("too few of them have a race for the comparison to mean much")
	}

	// TestIdioms holds the explorer to their names.
	program, scenarios = onHost(t, filepath.Join(harness.Root(), idioms), "-race")
	for _, name := range scenarios {
		if strings.HasPrefix(name, "ok-") && !slowIdioms.MatchString(name) && hostReports(t, program, name) {
			t.Errorf("the race detector reports %s", name)
		}
	}
}
