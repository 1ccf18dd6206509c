package explorer

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pvos/tests/harness"
)

const explored = "tests/explorer/testdata/explored"

type exploreJSON struct {
	Version, Schedules       int
	Verdict, Replay, Message string
	Exhausted                bool
	Uncontrolled             []string
	harness.Result           `json:"-"`
}

func exploreScenario(t *testing.T, status int, scenario string, flags ...string) (r exploreJSON) {
	t.Helper()
	r.Result = harness.Run(t, slices.Concat([]string{"explore", "-json", explored}, flags, []string{"--", scenario})...).Want(t, status)
	if err := json.Unmarshal([]byte(r.Stdout), &r); err != nil || r.Version != 1 || r.Schedules < 1 {
		t.Fatalf("%v in %v", err, r.Result)
	}
	return r
}

func TestExploreFindsAndReplays(t *testing.T) {
	for _, c := range []struct {
		scenario, flags, verdict string
		status                   int
		message, replayed        string
	}{
		{"atm", "", "race", 122, `data race on balance: alice reads at .*main.go:\d+, and bob writes at`, "data race on balance"},
		{"atm", "-races=false", "panic", 2, "the balance is (900|1200)", "assertion failed"},
		{"global", "", "race", 122, "data race on total", "data race on total"},
		{"list", "", "race", 122, "data race", "data race"},
		{"clear", "", "race", 122, "data race", "data race"},
		{"ring", "", "deadlock", 121, `alice waits in WAIT\(b\); bob waits in WAIT\(a\)`, "This is a cycle"},
		{"mutexes", "", "deadlock", 121, `alice waits in Lock\(m#2\), held by bob; bob waits in Lock\(m\), held by alice`, "waits for mutex m, owned by"},
		{"urgent", "", "race", 122, "data race on total", "data race on total"},
		{"unpulsed", "", "deadlock", 121, `main waits in WAIT\(other\)`, "semaphore other"},
		{"spin", "", "livelock", 120, "only spin", "alice gets no further"},
		{"endless", "-steps=5000", "livelock", 120, "no end within 5000 steps", "no end within"},
		{"runaway", "-steps=5000", "livelock", 120, "main loops without end", "runs on for ever.\n      " + explored + "/main.go:70:  for {"},
		{"select", "", "panic", 2, "panic: b", "panic: b"},
		{"random", "", "panic", 2, "seven", "seven"},
		{"unjoined", "", "panic", 2, "main need not be first", `in process "late"`},
		{"nap", "", "panic", 2, "sleeping is not synchronizing", "sleeping is not synchronizing"},
		{"hoard", "", "panic", 2, "out of memory", "out of memory"},
	} {
		t.Run(c.scenario+c.flags, func(t *testing.T) {
			t.Parallel()
			r := exploreScenario(t, c.status, c.scenario, strings.Fields(c.flags)...)
			if r.Verdict != c.verdict || r.Exhausted || !regexp.MustCompile(c.message).MatchString(r.Message) {
				t.Fatalf("want a %s like %q, got %v", c.verdict, c.message, r.Result)
			}
			if c.scenario != "hoard" { // which is slow
				harness.Run(t, "run", "-replay", r.Replay, explored, "--", c.scenario).Want(t, c.status, c.replayed)
			}
		})
	}
}

func TestExploreAccusesNoRightProgram(t *testing.T) {
	for _, c := range []struct{ scenario, runs, uncontrolled string }{
		{"once", "100", "exhausted"}, {"locker", "100", "exhausted"}, {"syncmap", "100", "exhausted"},
		{"pull", "100", "exhausted"}, {"print", "100", "exhausted"},
		{"context", "40", "exhausted"}, {"owned", "500", "exhausted"}, {"pulse", "20", "SignalEvery"}, {"goroutines", "10", ""}, {"long", "3", ""},
		{"pipe", "40", "select"}, {"timers", "40", "timers"}, {"input", "3", "standard input"},
		{"daemon", "3", "long computation"}, {"collect", "2", "stopping the world"},
	} {
		t.Run(c.scenario, func(t *testing.T) {
			t.Parallel()
			r := exploreScenario(t, 0, c.scenario, "-runs", c.runs)
			named := strings.Join(r.Uncontrolled, "\n")
			if r.Verdict != "ok" || r.Replay != "" || r.Exhausted != (c.uncontrolled == "exhausted") ||
				!r.Exhausted && !(strings.Contains(named, c.uncontrolled) && strings.Contains(r.Stderr, "not a proof")) {
				t.Errorf("want ok and %q, got %v", c.uncontrolled, r.Result)
			}
		})
	}
}

func TestExploreTellsTheATMStory(t *testing.T) {
	t.Parallel()
	r := exploreScenario(t, 122, "atm")
	story := `(?m)^  \| +reads balance = 1000 +main.go:\d+ .*balance -= 100.*\n` +
		`  \| +\| +reads balance = 1000 +main.go:\d+ .*balance \+= 200.*\n` +
		`  \| +\| +writes balance = 1200 .*\n  \| +writes balance = 900 `
	if !regexp.MustCompile(story).MatchString(r.Stderr) {
		t.Fatalf("want alice and bob to read, then both to write, got %v", r.Result)
	}

	if r := exploreScenario(t, 2, "unjoined"); !strings.Contains(r.Stderr, "Then late fails: panic") {
		t.Errorf("want the story to say who fails, got %v", r.Result)
	}

	// The last line can be pasted into a shell, and more flags added.
	lines := strings.Split(strings.TrimSpace(r.Stderr), "\n")
	page := filepath.Join(t.TempDir(), "out.html")
	pasted := exec.CommandContext(t.Context(), "sh", "-c", strings.Replace(lines[len(lines)-1], " run ", ` run -table -trace "$PAGE" `, 1))
	pasted.Dir = harness.Root()
	pasted.Env = append(os.Environ(), "PAGE="+page, "PATH="+filepath.Dir(harness.Binary(t))+":"+os.Getenv("PATH"))
	out, _ := pasted.Output()
	if _, err := os.Stat(page); err != nil || pasted.ProcessState.ExitCode() != 122 ||
		!strings.Contains(string(out), "balance 900\n") || !strings.Contains(string(out), "bob  SIGNAL(done)") {
		t.Errorf("the pasted command gave %v, %v and %s", pasted.ProcessState, err, out)
	}

	debugged := harness.Command{Args: []string{"debug", "-replay", r.Replay, explored, "--", "atm"}, Stdin: "continue\n"}.Run(t)
	if all := debugged.Stdout + debugged.Stderr; !strings.Contains(all, "main.main") || !strings.Contains(all, "balance 900") {
		t.Errorf("under the debugger: %v", debugged)
	}
}

func TestExploreTheRaceDemo(t *testing.T) {
	t.Parallel()
	harness.Run(t, "explore", "race").Want(t, 122, "data race on balance", "pvos run -replay pv2-")

	// The go command records a program of one file under another name.
	source, err := os.ReadFile(filepath.Join(harness.Root(), "demos", "race", "main.go"))
	if err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(harness.Folder(t, map[string]string{"my é.go": string(source)}), "my é.go")
	harness.Run(t, "explore", file).Want(t, 122, file+":16:  balance -= 100", "'"+file+"'")
}

func TestReplayRefusesAnotherProgram(t *testing.T) {
	t.Parallel()
	token := exploreScenario(t, 122, "atm").Replay
	source, err := os.ReadFile(filepath.Join(harness.Root(), explored, "main.go"))
	if err != nil {
		t.Fatal(err)
	}
	moved := harness.Folder(t, map[string]string{"main.go": string(source)})
	harness.Run(t, "run", "-replay", token, moved, "--", "atm").Want(t, 122)
	changed := harness.Folder(t, map[string]string{"main.go": strings.Replace(string(source), "-= 100", "-= 101", 1)})
	harness.Run(t, "run", "-replay", token, changed, "--", "atm").Want(t, 125, "another program")
	harness.Run(t, "run", "-replay", token, explored, "--", "ring").Want(t, 125, "another program")
	harness.Run(t, "run", "-replay", token[:len(token)-2], explored, "--", "atm").Want(t, 125, "damaged")
	harness.Run(t, "run", "-replay", token, "-seed", "1", explored).Want(t, 125, "neither -seed")
}

func TestExploreShards(t *testing.T) {
	t.Parallel()
	total := 0
	for _, shard := range []string{"1/3", "2/3", "3/3"} {
		total += exploreScenario(t, 0, "three", "-runs=50", "-shard", shard).Schedules
	}
	if total != 50 {
		t.Errorf("three shards of 50 schedules ran %d", total)
	}
	if r := exploreScenario(t, 0, "locker", "-runs=100", "-shard=2/2"); r.Exhausted {
		t.Errorf("a shard that only samples claims to be exhausted")
	}
	for _, bad := range []string{"-shard=3/2", "-shard=1", "-shard=1/2x", "-runs=0", "-steps=0"} {
		name, _, _ := strings.Cut(bad, "=")
		harness.Run(t, "explore", bad, explored).Want(t, 125, name)
	}
}
