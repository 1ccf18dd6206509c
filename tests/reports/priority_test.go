package reports

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/tests/harness"
)

func (c chromeTrace) wantAll(t *testing.T, all ...[]string) {
	t.Helper()
	for _, want := range all {
		if !c.has(want[0], want[1:]...) {
			t.Errorf("the trace has no %q", want)
		}
	}
}

func TestTableAndTraceShowInheritance(t *testing.T) {
	t.Parallel()
	const want = harness.TableHeading + `main  SET_PRIORITY(9)  -  -
main  CREATE_MUTEX(a)  free  ()
main  CREATE_MUTEX(b)  free  ()
L  LOCK(a)  owner L  ()
M  LOCK(b)  owner M  ()
M  LOCK(a)  owner L  (M)
L  inherits priority 1 from M  -  -
H  LOCK(b)  owner M  (H)
M  inherits priority 5 from H  -  -
L  inherits priority 5 from M  -  -
H  TIMEOUT(b)  owner M  ()
M  is back at priority 1  -  -
L  inherits priority 1 from M  -  -
main  LOCK(a)  owner L  (M)
L  SET_PRIORITY(-2)  -  -
L  UNLOCK(a)  owner M  ()
L  is back at priority -2  -  -
M  UNLOCK(a)  free  ()
main  DELETE_MUTEX(b)  -  ()
`
	path := filepath.Join(t.TempDir(), "out.json")
	if r := scene("inherit", "-harts", "1", "-table", "-trace", path).Run(t).Want(t, 0); r.Stdout != want {
		t.Errorf("want\n%sgot %v", want, r)
	}
	readChromeTrace(t, path).wantAll(t,
		[]string{"L", "X", "priority 5 from M"}, []string{"L", "X", "priority -2"}, []string{"H", "X", "waiting for b"},
		[]string{"a", "X", "L"}, []string{"a", "X", "M"}, []string{"L", "s", "wake"})
}

func TestTimerIsShownAsItSignals(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "out.json")
	r := scene("pulse", "-seed", "1", "-table", "-trace", path).Run(t).Want(t, 0)
	harness.WantInOrder(t, r, []string{"main SIGNAL_EVERY(s) 0 ()\nmain WAIT(s) -1 (main)\n(timer) SIGNAL(s) 0 ()\nmain SIGNAL_EVERY(s) 0 ()\n"})
	readChromeTrace(t, path).wantAll(t, []string{"(timer)", "SIGNAL(s)"}, []string{"(timer)", "s", "wake"}, []string{"main", "f", "wake"})
}

func TestSeedOnSeveralHartsRepeatsAndShowsLocks(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "out.json")
	run := func(flags ...string) (output, trace string) {
		r := scene("shuffle", append(flags, "-harts", "3")...).Run(t).Want(t, 0)
		text, _ := os.ReadFile(path)
		return r.Stdout, string(text)
	}
	output, trace := run("-seed", "1", "-trace", path)
	if again, sameTrace := run("-seed", "1", "-trace", path); again != output || sameTrace != trace {
		t.Errorf("the output or the trace differs: at first\n%sand then\n%s", output, again)
	}
	if untraced, _ := run("-seed", "1"); untraced != output {
		t.Errorf("without -trace the output is\n%sand not\n%s", untraced, output)
	}
	if other, _ := run("-seed", "2"); other == output {
		t.Errorf("two seeds both give\n%s", output)
	}
	readChromeTrace(t, path).wantAll(t, []string{"hart 2", "holds RL"}, []string{"hart", "holds main's TCB, RL"}, []string{"hart", "spins on RL"})
}

func TestReplayOfSeveralHartsShowsLocks(t *testing.T) {
	t.Parallel()
	found := harness.Run(t, "explore", "-harts", "2", "tests/reports/several").Want(t, 121)
	token := regexp.MustCompile(`pvh1-\S+`).FindString(found.Stdout + found.Stderr)
	path := filepath.Join(t.TempDir(), "out.json")
	r := harness.Run(t, "run", "-replay", token, "-table", "-trace", path, "tests/reports/several").Want(t, 121, "deadlock")
	if strings.Contains(r.Stderr, "the verdict now is") {
		t.Error(r)
	}
	harness.WantInOrder(t, r, []string{"main CREATE_SEM(s) 0 ()", "P WAIT(s) -1 (P)"})
	readChromeTrace(t, path).wantAll(t, []string{"hart", "holds s"}, []string{"hart", "holds s, P's TCB"}, []string{"hart 1", "holds RL"})
	if text, _ := os.ReadFile(path); strings.Count(string(text), `"dur":0.000`) > 20 {
		t.Error("where the time stands still, the slices have no length")
	}
}
