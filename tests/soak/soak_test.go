// Package soak runs the kernel for long enough that a rare race or a slow leak shows.
package soak

import (
	"flag"
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/qemu"
	"pvos/tests/harness"
)

var soak = flag.Bool("soak", false, "run the soak tests, which take minutes")

func TestMain(m *testing.M) {
	if flag.Parse(); *soak {
		harness.Main(m)
	}
}

// run goes through the command, for its report of a hang.
func run(t *testing.T, args ...string) {
	args = append([]string{"run", "-harts", "8", "-timeout", "1h", "./guest", "--"}, args...)
	out, err := exec.CommandContext(t.Context(), harness.Binary(t), args...).CombinedOutput()
	if err != nil || !strings.Contains(string(out), args[len(args)-2]) {
		t.Fatalf("%v\n%s", err, out)
	}
	t.Logf("%s", out)
}

func TestMixedCalls(t *testing.T)         { run(t, "calls", "10000000") }
func TestProcessesComeAndGo(t *testing.T) { run(t, "processes", "100000") }

func TestBoots(t *testing.T) {
	img := harness.Image(t, build.Options{Program: "./guest", Tags: []string{"pvoscheck"}})
	for boot := range 500 {
		config := qemu.Config{Image: img.Path, Harts: 1 + boot%abi.MaxHarts, MemMiB: qemu.DefaultMemMiB, Args: []string{"boot"}}
		var out strings.Builder
		outcome, err := qemu.Run(t.Context(), config, qemu.Session{Stdout: &out, Stderr: &out, Timeout: harness.Limit})
		if err != nil {
			t.Fatalf("boot %d: %v", boot, err)
		}
		if outcome.Status != abi.StatusOK || out.String() != fmt.Sprintln(config.Harts, "harts") {
			t.Fatalf("boot %d, on %d harts: status %d, %q\n%s", boot, config.Harts, outcome.Status, outcome.Messages, &out)
		}
	}
}
