package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"pvos/qemu"
	"pvos/tests/harness"
)

func everyByte(times int) string {
	all := make([]byte, 256)
	for i := range all {
		all[i] = byte(i)
	}
	return strings.Repeat(string(all), times)
}

// lineOf returns "file:line" for the line of a file of the checkout that holds mark.
func lineOf(t *testing.T, file, mark string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(harness.Root(), file))
	before, _, found := strings.Cut(string(text), mark)
	if !found {
		t.Fatalf("no %q in %s: %v", mark, file, err)
	}
	return fmt.Sprintf("%s:%d", file, strings.Count(before, "\n")+1)
}

func TestCLIRun(t *testing.T) {
	t.Parallel()
	t.Run("arguments arrive as typed", func(t *testing.T) {
		args := []string{"", "two words", "a,b,,c", "é日本", "%", "%41", "-harts", "--", "pvos.framed=0", "\"'\\$x\n\t", "\xff"}
		wantStdout(t, harness.Run(t, append(scenarioArgs("-- args"), args...)...).Want(t, 0), fmt.Sprintf("%q", args))
	})
	t.Run("output is byte for byte", func(t *testing.T) {
		for _, flags := range []string{"", "-seed 1"} { // through a pipe, and through a file
			r := runScenario(t, flags+" -- bytes 300").Want(t, 0)
			if wantStdout(t, r, everyByte(300)); r.Stderr != "\tno newline" {
				t.Errorf("standard error is %q", r.Stderr)
			}
		}
	})
	t.Run("input is byte for byte, and ends", func(t *testing.T) {
		for _, flags := range []string{"", "-seed 1"} {
			for _, input := range []string{"", everyByte(20) + "\x10s\x10e\x10"} {
				wantStdout(t, harness.Command{Args: scenarioArgs(flags + " -- cat"), Stdin: input}.Run(t).Want(t, 0), input)
			}
		}
	})
	t.Run("input that is not asked for stays unread", func(t *testing.T) {
		input, err := os.Open(filepath.Join(harness.Folder(t, map[string]string{"in": "for the next command"}), "in"))
		if err != nil {
			t.Fatal(err)
		}
		defer input.Close()
		cmd := harness.Command{Args: scenarioArgs("-- harts")}.Cmd(t)
		cmd.Stdin = input
		out, err := cmd.Output()
		if left, _ := io.ReadAll(input); err != nil || string(out) != "4" || string(left) != "for the next command" {
			t.Errorf("%v: printed %q, and left %q", err, out, left)
		}
	})
	t.Run("the program's status is not taken for a verdict", func(t *testing.T) {
		for _, status := range []int{0, 2, 7, 121, 124} {
			if r := runScenario(t, "-- exit "+strconv.Itoa(status)).Want(t, status); r.Stderr != "" {
				t.Error(r)
			}
		}
	})
	t.Run("a panic names its process and line", func(t *testing.T) {
		line := lineOf(t, cliProgram+"/main.go", "the panic's line")
		runScenario(t, "-- panic").Want(t, 2, "panic: dropped it", "\n\t"+line+" ", `in process "clumsy"`)
	})
	t.Run("a timeout lists the processes", func(t *testing.T) {
		// The limit is the host's time, so ask only what holds however far it got.
		runScenario(t, "-timeout 300ms -- spin").Want(t, 124, "timeout", "300ms", "main")
		runScenario(t, "-timeout 300ms -seed 1 -- flood").Want(t, 124, "timeout", "main")
	})
	t.Run("memory is what -mem says", func(t *testing.T) {
		runScenario(t, fmt.Sprintf("-mem %d -- allocate 40", qemu.MinMemMiB)).Want(t, 2, "out of memory")
		runScenario(t, fmt.Sprintf("-mem %d -- allocate 4", qemu.MinMemMiB)).Want(t, 0)
		runScenario(t, fmt.Sprintf("-mem %d -- allocate 140", qemu.MaxMemMiB)).Want(t, 0)
	})
	t.Run("a seed has one hart unless told", func(t *testing.T) {
		wantStdout(t, runScenario(t, "-harts 8 -- harts").Want(t, 0), "8")
		wantStdout(t, runScenario(t, "-harts 2 -seed 0 -- harts").Want(t, 0), "2")
		if r := runScenario(t, "-seed 0 -- harts").Want(t, 0); r.Stdout != "1" || r.Stderr != "" {
			t.Error(r)
		}
	})
}

func TestCLITest(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		flags          string
		status         int
		stdout, stderr string
	}{
		{"-run Passes|FromOutside -v -harts 2", 0, "--- PASS: TestFromOutside", "pvos: ok"},
		{"-run NoSuch", 0, "", "gotest [no tests to run]"},
		{"-run Fails", 1, "gotest_test.go:20: on purpose", "a test failed"},
		{"-run Panics", 2, "", "\ttests/cli/testdata/gotest/gotest_test.go:21 "},
		{"-run Deadlocks", 121, "", "hang in a deadlock"},
		{"-run Spins -timeout 300ms", 124, "", "need more than -timeout 300ms"},
		{"-run Vanishes", 1, "", "exited early, with status 0"},
		{"-run ExitsOne", 1, "", "exited early, with status 1"},
		{"-run Pretends", 1, "PASS", "exited early, by os.Exit(0)"},
	} {
		r := harness.Run(t, append([]string{"test", "tests/cli/testdata/gotest"}, strings.Fields(c.flags)...)...).Want(t, c.status, c.stderr)
		if !strings.Contains(r.Stdout, c.stdout) {
			t.Errorf("want %q on standard output: %v", c.stdout, r)
		}
	}
}
