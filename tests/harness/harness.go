// Package harness runs the pvos command as a user would, for the tests.
package harness

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

// Limit only keeps a broken test from hanging. It allows for a cold Go cache on
// a busy machine.
const Limit = 4 * time.Minute

var binDir string

// Main is the body of TestMain.
func Main(m *testing.M) {
	var err error
	if binDir, err = os.MkdirTemp("", "pvos-test-"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binDir)
	m.Run()
}

// Root returns the root of the checkout.
var Root = sync.OnceValue(func() string {
	mod, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		panic(err)
	}
	return filepath.Dir(string(mod))
})

var buildOnce = sync.OnceValues(func() (string, error) {
	// The go command reruns a test when a file that it looked at has changed,
	// but cannot see what another process reads. So look at them all.
	filepath.WalkDir(Root(), func(path string, d fs.DirEntry, _ error) error {
		if d.Name() == ".git" {
			return fs.SkipDir
		}
		return nil
	})
	binary := filepath.Join(binDir, "pvos")
	cmd := exec.Command("go", "build", "-o", binary, "./cmd/pvos")
	cmd.Dir = Root()
	if out, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building pvos: %w\n%s", err, out)
	}
	return binary, nil
})

// Binary returns the path of the pvos command, which is built once a test run.
func Binary(t testing.TB) string {
	t.Helper()
	if binDir == "" {
		t.Fatal("TestMain must call harness.Main")
	}
	binary, err := buildOnce()
	if err != nil {
		t.Fatal(err)
	}
	return binary
}

// A Command is a call of pvos.
type Command struct {
	Args  []string
	Dir   string   // the root of the checkout if empty
	Env   []string // in addition to the test's own
	Stdin string
}

// A Result is what a Command left behind.
type Result struct {
	Stdout, Stderr string
	Status         int
	Args           []string
}

// Run runs pvos in the root of the checkout.
func Run(t testing.TB, args ...string) Result {
	t.Helper()
	return Command{Args: args}.Run(t)
}

// Cmd returns the command unstarted and unconnected, for a test that talks to
// it. It is killed at the Limit, or when the test ends.
func (c Command) Cmd(t testing.TB) *exec.Cmd {
	t.Helper()
	binary := Binary(t)
	ctx, cancel := context.WithTimeout(t.Context(), Limit)
	t.Cleanup(cancel)
	cmd := exec.CommandContext(ctx, binary, c.Args...)
	if cmd.Dir = c.Dir; c.Dir == "" {
		cmd.Dir = Root()
	}
	cmd.Env = append(cmd.Environ(), c.Env...)
	cmd.WaitDelay = 10 * time.Second
	return cmd
}

// Run runs the command to its end.
func (c Command) Run(t testing.TB) Result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := c.Cmd(t)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = strings.NewReader(c.Stdin), &stdout, &stderr
	err := cmd.Run()
	r := Result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode(), c.Args}
	if r.Status < 0 {
		t.Fatalf("did not exit by itself within %v: %v\n%v", Limit, err, r)
	}
	return r
}

func (r Result) String() string {
	return fmt.Sprintf("pvos %.200q: status %d\n--- stdout\n%.8000s\n--- stderr\n%.8000s", r.Args, r.Status, r.Stdout, r.Stderr)
}

// Want fails the test unless the run had this status, and all of these texts
// on standard error.
func (r Result) Want(t testing.TB, status int, onStderr ...string) Result {
	t.Helper()
	if r.Status != status {
		t.Fatalf("want status %d, got %v", status, r)
	}
	for _, text := range onStderr {
		if !strings.Contains(r.Stderr, text) {
			t.Fatalf("want %q on standard error, got %v", text, r)
		}
	}
	return r
}

// Folder makes a temporary folder of files, given by their paths within it.
func Folder(t testing.TB, files map[string]string) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
