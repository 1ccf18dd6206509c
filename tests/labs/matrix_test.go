package labs

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"pvos/internal/host/lab"
	"pvos/tests/harness"
)

var allLabs = flag.Bool("alllabs", false, "check every solution of every lab, as `make test-labs` does")

// sample is what is checked without -alllabs: one of each way in which the checks find a fault.
var sample = []string{
	"before/starter", "before/reference", "readers/one-big-lock", "buffer/mutex-first",
	"spinlock/one-hart-only", "wait/reference", "wait/unlocked-peek", "wait/gap", "switch/endless-copy", "policy/starter",
}

func startLab(t *testing.T, name string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "Zoë's lab")
	harness.Run(t, "lab", "start", name, dir).Want(t, 0)
	return dir
}

// rightSolutions names a lab's: the reference, and each other folder but those of diffs.
func rightSolutions(t *testing.T, l *lab.Lab) []string {
	t.Helper()
	names := []string{"reference"}
	entries, _ := os.ReadDir(harness.SolutionsOf(t, l.Name))
	for _, e := range entries {
		if e.IsDir() && !slices.Contains([]string{"reference", "wrong", "right"}, e.Name()) {
			names = append(names, e.Name())
		}
	}
	return names
}

// solutionFiles reads a right solution. A kernel lab's reference is the kernel's
// own file, unless the lab asks for something else.
func solutionFiles(t *testing.T, l *lab.Lab, solution string) lab.Files {
	t.Helper()
	from := filepath.Join(harness.SolutionsOf(t, l.Name), solution)
	if _, err := os.Stat(from); err != nil && l.Kernel && solution == "reference" {
		from = harness.Root()
	}
	files := lab.Files{}
	for _, name := range l.HandIn() {
		files[name] = []byte(harness.ReadText(t, from, name))
	}
	return files
}

// solve puts a right solution in dir.
func solve(t *testing.T, l *lab.Lab, dir, solution string) {
	t.Helper()
	for name, text := range solutionFiles(t, l, solution) {
		harness.WriteText(t, filepath.Join(dir, name), string(text))
	}
}

var diffHeader = regexp.MustCompile(`(?m)^Base: (\w+)(?:\nFails: ([\w-]+): (.+))?$`)

// patched puts a solution that is kept as a diff in dir. Of a wrong one, it returns the check that it must fail and why.
func patched(t *testing.T, l *lab.Lab, dir, patch string) (check string, reason *regexp.Regexp) {
	t.Helper()
	header := diffHeader.FindStringSubmatch(harness.ReadText(t, patch))
	solve(t, l, dir, header[1])
	apply := exec.Command("git", "apply", patch)
	apply.Dir, apply.Env = dir, append(os.Environ(), "GIT_CEILING_DIRECTORIES="+filepath.Dir(dir))
	if out, err := apply.CombinedOutput(); err != nil {
		t.Fatalf("git apply: %v\n%s", err, out)
	}
	return header[2], regexp.MustCompile(header[3])
}

var firstFailure = regexp.MustCompile(`(?m)^FAIL  (\S+)`)

// failureOf returns what `pvos lab check` said of a failed check, without the
// line of its property, and the command that repeats it.
func failureOf(t *testing.T, r harness.Result, check string) (text, replay string) {
	t.Helper()
	m := regexp.MustCompile(`(?m)^FAIL  ` + check + ` \(0/\d+\): .+\n(?: +\S.*\n)*((?s:.+?))\n +To see it again.*\n +(.+)$`).FindStringSubmatch(r.Stdout)
	if m == nil {
		t.Fatalf("want the check %s to fail, with a story and a command, got %v", check, r)
	}
	return m[1], m[2]
}

func wantScore(t *testing.T, r harness.Result, l *lab.Lab, points int) {
	t.Helper()
	status := 1
	if points == l.Points() {
		status = 0
	}
	if !strings.HasSuffix(r.Want(t, status).Stdout, fmt.Sprintf("\n%s: %d of %d points\n", l.Name, points, l.Points())) {
		t.Fatalf("want %d points, got %v", points, r)
	}
}

// paste runs a printed command in a harness.Shell.
func paste(t *testing.T, command string) harness.Result {
	t.Helper()
	cmd := harness.Command{Dir: t.TempDir()}.Cmd(t)
	cmd.Path, cmd.Args = "/bin/sh", []string{"sh", "-c", command}
	cmd.Env = append(cmd.Env, "PATH="+filepath.Dir(harness.Binary(t))+string(os.PathListSeparator)+os.Getenv("PATH"))
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.Run()
	return harness.Result{Stdout: stdout.String(), Stderr: stderr.String(), Status: cmd.ProcessState.ExitCode(), Args: cmd.Args}
}

func TestLabSolutions(t *testing.T) {
	for _, l := range lab.Builtin() {
		try := func(solution string, test func(t *testing.T, dir string)) {
			if name := l.Name + "/" + solution; *allLabs || slices.Contains(sample, name) {
				t.Run(name, func(t *testing.T) {
					t.Parallel()
					test(t, startLab(t, l.Name))
				})
			}
		}
		try("starter", func(t *testing.T, dir string) {
			r := harness.Run(t, "lab", "check", dir)
			wantScore(t, r, l, 0)
			failureOf(t, r, l.Checks[0].Name) // so it did compile
		})
		for _, solution := range rightSolutions(t, l) {
			try(solution, func(t *testing.T, dir string) {
				solve(t, l, dir, solution)
				wantScore(t, harness.Run(t, "lab", "check", dir), l, l.Points())
			})
		}
		variations, _ := filepath.Glob(filepath.Join(harness.SolutionsOf(t, l.Name), "right", "*.diff"))
		for _, patch := range variations {
			try(strings.TrimSuffix(filepath.Base(patch), ".diff"), func(t *testing.T, dir string) {
				patched(t, l, dir, patch)
				wantScore(t, harness.Run(t, "lab", "check", dir), l, l.Points())
			})
		}
		patches, _ := filepath.Glob(filepath.Join(harness.SolutionsOf(t, l.Name), "wrong", "*.diff"))
		if len(patches) < 3 {
			t.Errorf("%s has only %d wrong solutions", l.Name, len(patches))
		}
		for _, patch := range patches {
			try(strings.TrimSuffix(filepath.Base(patch), ".diff"), func(t *testing.T, dir string) {
				check, reason := patched(t, l, dir, patch)
				r := harness.Run(t, "lab", "check", "-only", check, dir).Want(t, 1)
				if m := firstFailure.FindStringSubmatch(r.Stdout); m != nil {
					check = m[1] // or one that it needs has met the fault first
				}
				text, replay := failureOf(t, r, check)
				if !l.Kernel {
					wantAScreen(t, r.Stdout, dir)
				}
				if !reason.MatchString(text) && !reason.MatchString(strings.Join(strings.Fields(text), " ")) {
					t.Fatalf("want the reason %q, got:\n%s", reason, text)
				}
				if strings.Contains(text, "it hangs") && !*allLabs {
					return // its replay takes seven seconds
				}
				if r := paste(t, replay); !slices.Contains([]int{2, 120, 121, 122, 123, 124}, r.Status) {
					t.Fatalf("want the replay to fail too, got %v", r)
				}
			})
		}
	}
}
