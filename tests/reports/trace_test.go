package reports

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"pvos/internal/host/trace"
	"pvos/tests/harness"
)

func TestTableIsTheLectures(t *testing.T) {
	t.Parallel()
	for _, harts := range []string{"1", "4"} {
		r := harness.Run(t, "run", "mutex", "-table", "-harts", harts).Want(t, 0)
		if !strings.HasSuffix(r.Stdout, "\n"+harness.TableHeading+harness.MutexRows) {
			t.Errorf("want the rows\n%sgot %v", harness.MutexRows, r)
		}
	}
	for name, want := range map[string]string{
		"before": harness.TableHeading + `main  CREATE_SEM(s)  0  ()
P2  WAIT(s)  -1  (P2)
P1  SIGNAL(s)  0  ()
P1  SIGNAL(s)  1  ()
P2  WAIT(s)  0  ()
`,
		"calls": "no newline\n" + harness.TableHeading + `main  CREATE_SEM(s)  1  ()
main  TRY_WAIT(s)  0  ()
main  TRY_WAIT(s)  0  ()
main  WAIT(s)  0  ()
main  WAIT(s)  -1  (main)
main  TIMEOUT(s)  0  ()
P  WAIT(s)  -1  (P)
main  DELETE_SEM(s)  -  ()
`,
	} {
		if r := scene(name, "-table").Run(t).Want(t, 0); r.Stdout != want {
			t.Errorf("want\n%sgot %v", want, r)
		}
	}
}

type chromeTrace struct {
	OtherData struct {
		Version, Dropped int
		Ending           string
	}
	TraceEvents []struct {
		Ph, Name string
		Tid      int
		Args     struct{ Name, Source string }
	}
}

func readChromeTrace(t *testing.T, path string) (file chromeTrace) {
	t.Helper()
	text, _ := os.ReadFile(path)
	if err := json.Unmarshal(text, &file); err != nil || file.OtherData.Version != trace.FormatVersion {
		t.Fatalf("%s: %v, %+v", path, err, file.OtherData)
	}
	return file
}

// has reports whether a track whose name starts so has an event with all these
// among its phase, name and source.
func (c chromeTrace) has(track string, fields ...string) bool {
	tracks := map[int]string{}
	for _, e := range c.TraceEvents {
		if e.Name == "thread_name" {
			tracks[e.Tid] = e.Args.Name
		}
		lacks := func(field string) bool { return field != e.Ph && field != e.Name && field != e.Args.Source }
		if strings.HasPrefix(tracks[e.Tid], track) && !slices.ContainsFunc(fields, lacks) {
			return true
		}
	}
	return false
}

func TestTraceShowsCallsStatesAndWakeups(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "out.json")
	source := func(comment string) string {
		place, _, _ := strings.Cut(sceneLine(t, "traced.go", comment), ":  ")
		return strings.TrimSpace(place)
	}
	if r := scene("before", "-trace", path).Run(t).Want(t, 0, "events in "+path); r.Stdout != "" {
		t.Errorf("want no output, got %v", r)
	}
	file := readChromeTrace(t, path)
	for _, want := range [][]string{
		{"P2", "WAIT(s)", source("B")}, {"P1", "SIGNAL(s)", source("A")}, {"P2", "X", "waiting for s"},
		{"P1", "s", "wake"}, {"P2", "f", "wake"}, {"P2", "X", "ready"}, {"hart", "X", "P1"},
	} {
		if !file.has(want[0], want[1:]...) {
			t.Errorf("the trace has no %q", want)
		}
	}
	if file.has("(Go thread") {
		t.Error("the runtime's threads are shown unasked")
	}
	scene("before", "-trace", path, "-trace-runtime").Run(t).Want(t, 0)
	if !readChromeTrace(t, path).has("(Go thread", "running") {
		t.Error("-trace-runtime shows no thread of the runtime")
	}
}

func TestFailedRunsStillYieldTheTrace(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "out.json")
	scene("panic", "-trace", path).Run(t).Want(t, 2, "on purpose")
	if file := readChromeTrace(t, path); !file.has("main", "SIGNAL(last)") {
		t.Errorf("after a panic the trace has %+v", file)
	}
	scene("stuck", "-trace", path).Run(t).Want(t, 121)
	if file := readChromeTrace(t, path); file.OtherData.Ending != "deadlock" || !file.has("sleeper", "sleeping") || !file.has("receiver", "parked by Go") {
		t.Errorf("after a deadlock the trace has %+v", file)
	}
	u := harness.SitAt(t, scene("busy", "-trace", path).Args...)
	u.Press("", "in place")
	u.Press("\x03", "events in", "interrupted")
	u.Cmd.Wait()
	if file := readChromeTrace(t, path); file.OtherData.Ending != "cut short" || !file.has("late", "DELAY") {
		t.Errorf("after Ctrl-C the trace has %+v", file)
	}
	u = harness.SitAt(t, scene("busy", "-trace", path).Args...)
	u.Press("", "in place")
	harness.WriteText(t, path, "my essay")
	u.Press("\x03", "is not a pvos trace", "interrupted")
	u.Cmd.Wait()
}

func TestLongRunHasEveryRowAndSaysWhatTheTimelineDropped(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "out.html")
	r := scene("long", "-table", "-trace", path).Run(t).Want(t, 0, fmt.Sprintf("the last %d events", trace.MaxSteps), "were dropped")
	lines := map[string]int{}
	for line := range strings.Lines(r.Stdout) {
		lines[line]++
	}
	if waits, signals := lines["main  WAIT(s)  0  ()\n"], lines["main  SIGNAL(s)  1  ()\n"]; waits != 110_000 || signals != 110_000 {
		t.Errorf("%d WAITs and %d SIGNALs; want 110000 of each", waits, signals)
	}
	for i := range 11 {
		if line := fmt.Sprintf("line %d ends\n", i); lines[line] != 1 {
			t.Errorf("the program's %q is not whole", line)
		}
	}
	if page, _ := os.ReadFile(path); !strings.Contains(string(page), "events were dropped") {
		t.Error("the page does not say what was dropped")
	}
}

func TestBadTracePathIsRefusedBeforeTheRun(t *testing.T) {
	t.Parallel()
	const essay = "<p>my essay"
	dir := harness.Folder(t, map[string]string{"essay.html": essay})
	for name, want := range map[string]string{"out.txt": ".html", "no/out.html": "cannot write", "essay.html": "not a pvos trace"} {
		if r := harness.Run(t, "run", "mutex", "-trace", filepath.Join(dir, name)).Want(t, 125, want); r.Stdout != "" {
			t.Errorf("the program ran: %v", r)
		}
	}
	if text, _ := os.ReadFile(filepath.Join(dir, "essay.html")); string(text) != essay {
		t.Errorf("the essay is now %q", text)
	}
}

func TestSeedRepeatsOutputAndTrace(t *testing.T) {
	t.Parallel()
	input := strings.Repeat("some input\n", 500)
	run := func(t *testing.T, file string, flags ...string) (harness.Result, string) {
		path := filepath.Join(t.TempDir(), file)
		c := scene("shuffle", append(flags, "-table", "-trace", path)...)
		c.Stdin = input
		r := c.Run(t).Want(t, 0)
		text, _ := os.ReadFile(path)
		return r, string(text)
	}
	first, page := run(t, "a.html", "-seed", "1")
	if !strings.Contains(first.Stdout, "\n5500 bytes of input\n") || !strings.Contains(page, "is preempted") {
		t.Fatalf("want the input read and a preemption, got %v", first)
	}

	// The same input in dribs and drabs, as from a slow pipe.
	cmd := scene("shuffle", "-seed", "1", "-table").Cmd(t)
	stdin, _ := cmd.StdinPipe()
	go func() {
		defer stdin.Close()
		for piece := range slices.Chunk([]byte(input), 97) {
			stdin.Write(piece)
			time.Sleep(20 * time.Millisecond)
		}
	}()
	if output, err := cmd.Output(); err != nil || string(output) != first.Stdout {
		t.Errorf("with slow input: %v and\n%.300s\nbut at first %v", err, output, first)
	}

	// All at once, so that each runs on a loaded host.
	var wg sync.WaitGroup
	var chrome [2]string
	var orders [3]string
	start := func(name string, test func(*testing.T)) { wg.Go(func() { t.Run(name, test) }) }
	for i := range chrome {
		start("page", func(t *testing.T) {
			if r, again := run(t, "b.html", "-seed", "1"); r.Stdout != first.Stdout || again != page {
				t.Errorf("the output or the page differs: %v\nand at first %v", r, first)
			}
		})
		start("json", func(t *testing.T) { _, chrome[i] = run(t, "c.json", "-seed", "1") })
	}
	for i := range orders {
		start("other", func(t *testing.T) {
			r, _ := run(t, "d.json", "-seed", fmt.Sprint(i+2))
			orders[i], _, _ = strings.Cut(r.Stdout, "\n")
		})
	}
	wg.Wait()
	if chrome[0] != chrome[1] {
		t.Error("two JSON traces of one seed differ")
	}
	if orders[0] == orders[1] || orders[1] == orders[2] || orders[0] == orders[2] {
		t.Errorf("three seeds give the orders %q", orders)
	}
}
