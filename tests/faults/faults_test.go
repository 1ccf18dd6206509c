// Package faults breaks a copy of the kernel on purpose, one way at a time, and
// checks that the test suite notices.
package faults

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pvos/tests/harness"
	"pvos/tests/harness/patch"
)

var apply = flag.Bool("apply", false, "build and test a kernel for each fault")

func TestMain(m *testing.M) { harness.Main(m) }

// A fault is a mistake in one file, and the test that must catch it.
type fault struct {
	name, file string
	edit       patch.Edit
	caughtBy   check
	sign       string // in that test's output, so that no other failure counts
}

// A check is a command, to run in the root of a checkout.
type check []string

// seeded is a test of tests/kernel on one hart, where every run is the same.
func seeded(test string) check { return onHarts(1, test, "-seed", "1") }

func onHarts(n int, test string, flags ...string) check {
	return append(check{"pvos", "test", "tests/kernel", "-harts", fmt.Sprint(n), "-run", "^" + test + "$"}, flags...)
}

func onHost(pkg, test string) check {
	return check{"go", "test", "-trimpath", "-count=1", "-vet=off", pkg, "-run", "^" + test + "$"}
}

func (c check) run(t *testing.T, root string) (output string, err error) {
	cmd := exec.CommandContext(t.Context(), c[0], c[1:]...)
	if c[0] == "pvos" {
		cmd = harness.Command{Args: c[1:]}.Cmd(t)
	}
	cmd.Dir = root
	out, err := cmd.CombinedOutput()
	return string(out), err
}

// broken returns the fault's file as it is under root, with the edit made.
func (f fault) broken(t *testing.T, root string) []byte {
	text, err := os.ReadFile(filepath.Join(root, f.file))
	if err != nil {
		t.Fatal(err)
	}
	edited, err := f.edit.Apply(string(text))
	if err != nil {
		t.Fatalf("%s: %v", f.file, err)
	}
	return []byte(edited)
}

func TestFaultsFitTheKernel(t *testing.T) {
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) { f.broken(t, harness.Root()) })
	}
}

func TestFaultsAreCaught(t *testing.T) {
	if !*apply {
		t.Skip("make faults applies them")
	}
	sound := copyOf(t, harness.Root())
	for _, f := range faults {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			if output, err := f.caughtBy.run(t, sound); err != nil {
				t.Fatalf("%q fails without the fault: %v\n%.3000s", f.caughtBy, err, output)
			}
			root := copyOf(t, sound)
			if err := os.WriteFile(filepath.Join(root, f.file), f.broken(t, sound), 0o666); err != nil {
				t.Fatal(err)
			}
			output, err := f.caughtBy.run(t, root)
			if err == nil {
				t.Fatalf("%q misses it", f.caughtBy)
			}
			if !strings.Contains(output, f.sign) {
				t.Fatalf("%q fails, but does not say %q:\n%.3000s", f.caughtBy, f.sign, output)
			}
		})
	}
}

// copyOf returns a temporary copy of a checkout's sources.
func copyOf(t *testing.T, root string) string {
	entries, err := os.ReadDir(root)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	for _, e := range entries {
		from, to := filepath.Join(root, e.Name()), filepath.Join(dir, e.Name())
		var text []byte
		if name := e.Name(); name == ".git" || name == "bin" || name == "dist" {
			continue
		} else if e.IsDir() {
			err = os.CopyFS(to, os.DirFS(from))
		} else if text, err = os.ReadFile(from); err == nil {
			err = os.WriteFile(to, text, 0o666)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
