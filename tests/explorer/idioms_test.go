package explorer

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/explore"
	"pvos/tests/harness"
)

const idioms = "tests/explorer/testdata/idioms"

// onHost builds a program for the host, and returns its path and the scenarios that it lists.
func onHost(t *testing.T, folder string, flags ...string) (path string, scenarios []string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), "program")
	compile := exec.CommandContext(t.Context(), "go", append([]string{"build", "-buildvcs=false", "-o", path}, flags...)...)
	compile.Dir = folder
	if out, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	out, err := exec.CommandContext(t.Context(), path).Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("it lists no scenarios: %v", err)
	}
	return path, strings.Fields(string(out))
}

// What is said of some idioms, with ANY for a goroutine's name.
var idiomWords = map[string]string{
	"race-buffer":   `race on b: ANY writes at .*racy.go:\d+, .* inside bytes.Buffer.WriteString`,
	"race-jsonmap":  `race on m: .*inside json.Marshal`,
	"race-generic":  `race on s: .*inside slices.Sort`,
	"race-heap":     `\| reads n.IntSlice`,
	"race-add":      `race on wg: .*calls Add while the counter is zero`,
	"leak-send":     `leak: ANY waits to send on channel answers, at .*blocked.go:\d+`,
	"leak-cycle":    `This is a cycle: ANY waits for mutex b.to, held by goroutine \d+ ANY waits for mutex b.from, held by`,
	"leak-select":   `waits in a select on jobs or ctx.Done\(\)`,
	"leak-cond":     `waits for a signal of Cond ready`,
	"leak-pipe":     `waits inside fmt.Fprint`,
	"leak-ticker":   `^leak: ANY waits to receive from channel never, which is nil, at \S+ `,
	"stuck-group":   `main waits for WaitGroup wg`,
	"stuck-ended":   `main waits for mutex mu, held by ANY, which has ended`,
	"stuck-readers": `This is a cycle: ANY waits to read-lock mutex table, behind the writer`,
	"stuck-ticker":  `^deadlock: main waits for mutex mu, held by itself, at \S+blocked.go:\d+ .*raise -steps`,
	"stuck-sleeper": `^deadlock: main waits to receive from channel done, at \S+blocked.go:\d+ `,
}

// slowIdioms take seconds for a schedule.
var slowIdioms = regexp.MustCompile(`^(leak-ticker|stuck-(sleeper|late)|ok-(fanout|throng|thousands|daemon|patient|deadline))$`)

func TestIdioms(t *testing.T) {
	folder := filepath.Join(harness.Root(), idioms)
	img := harness.Image(t, build.Options{Program: folder, Instrument: true})
	_, scenarios := onHost(t, folder)
	for _, name := range scenarios {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			kind, _, _ := strings.Cut(name, "-")
			o := explore.Options{Args: []string{name}, Leaks: true, Workers: 1, Runs: 200, Brief: idiomWords[name] == ""}
			switch {
			case slowIdioms.MatchString(name) && !*thorough:
				t.Skip("`make test-explorer` runs it")
			case slowIdioms.MatchString(name):
				o.Runs = 1
			case kind == "ok" && !*thorough:
				o.Runs = 9
			case kind == "ok":
				o.Runs = 60
			}
			r, err := explore.Search(t.Context(), img, o)
			if err != nil {
				t.Fatal(err)
			}
			words := regexp.MustCompile(strings.ReplaceAll(idiomWords[name], "ANY", `goroutine \d+ \(\w+.go:\d+\)`))
			if r.Verdict.String() != strings.Replace(kind, "stuck", "deadlock", 1) || !words.MatchString(unwrapped(r.Message+" "+r.Story)) {
				t.Errorf("want %s and %q, got %v: %s\n%s", kind, words, r.Verdict, r.Message, r.Story)
			}
		})
	}
}

// The first schedule takes most of the steps allowed, and a later one must not starve anybody for longer.
func TestIdiomsStarveNobodyUpToTheBound(t *testing.T) {
	t.Parallel()
	img := harness.Image(t, build.Options{Program: filepath.Join(harness.Root(), idioms), Instrument: true})
	r, err := explore.Search(t.Context(), img, explore.Options{Args: []string{"ok-counts"}, Steps: 3500, Runs: 30, Workers: 1, Brief: true})
	if err != nil || r.Verdict != explore.OK || r.Schedules != 30 {
		t.Errorf("got %+v, %v", r, err)
	}
}
