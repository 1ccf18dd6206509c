package labs

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/tests/harness"
)

// heavy skips a test that builds several kernels, unless all labs are asked for.
func heavy(t *testing.T) {
	if !*allLabs {
		t.Skip("needs -alllabs")
	}
	t.Parallel()
}

// Each print reads what no lock guards, or in policy takes more time than a run has.
func TestPrintsChangeNoVerdict(t *testing.T) {
	heavy(t)
	for _, c := range []struct{ lab, check, after, print string }{
		{"wait", "harts", "s := scb(handle)\n", `klog.Print("seen", s.Count)`},
		{"spinlock", "exclusion", "for TSL(x) != 0 {\n", `klog.Print("seen", *x)`},
		{"policy", "urgent", "func next() PID {\n", `for i := range 100 { klog.Print("seen", i) }`},
	} {
		t.Run(c.lab, func(t *testing.T) {
			l, dir := findLab(t, c.lab), startLab(t, c.lab)
			solve(t, l, dir, "reference")
			file := filepath.Join(dir, l.HandIn()[0])
			text := strings.Replace(harness.ReadText(t, file), c.after, c.after+c.print+"\n", 1)
			harness.WriteText(t, file, regexp.MustCompile(`(?m)^package \w+`).ReplaceAllString(text, `$0; import "pvos/kernel/klog"`))
			harness.Run(t, "lab", "check", "-only", c.check, dir).Want(t, 0)
			if c.lab == "wait" {
				harness.Run(t, "run", dir, "--", "count").Want(t, 0, "seen 1\n")
			}
		})
	}
}

func TestExploreAKernelLab(t *testing.T) {
	heavy(t)
	dir := startLab(t, "literal")
	r := harness.Run(t, "explore", "-harts", "2", dir)
	if r.Status == 0 || !strings.Contains(r.Stderr, "FAIL queue") || !strings.Contains(r.Stderr, "wait.go:") || !strings.HasSuffix(r.Stderr, " -- queue\n") {
		t.Fatalf("want a story of the first check, got %v", r)
	}
}

// More schedules than the check has let timers come due at any step, which must not be held against the student.
func TestExploreAccusesNoRightKernel(t *testing.T) {
	heavy(t)
	dir := startLab(t, "wait")
	solve(t, findLab(t, "wait"), dir, "reference")
	harness.Run(t, "explore", "-harts", "2", "-runs", "500", dir, "--", "timeout").Want(t, 0, "no failure in 500 schedules")
}

func TestAProgramInAKernelLabHasTheStudentsKernel(t *testing.T) {
	heavy(t)
	l, dir := findLab(t, "sleep"), startLab(t, "sleep")
	program := filepath.Join(dir, "try")
	os.Mkdir(program, 0o777)
	harness.WriteText(t, filepath.Join(program, "main.go"), `package main
import "pvos/sys"
func main() { sys.Wakeup(sys.Self()); _, kept := sys.Self().Bits(); println("kept", kept) }`)
	harness.Run(t, "run", program).Want(t, 123, "WAKEUP is not written yet")
	solve(t, l, dir, "reference")
	harness.Run(t, "run", program).Want(t, 0, "kept true")
}
