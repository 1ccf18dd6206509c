package cli

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"pvos/qemu"
	"pvos/tests/harness"
)

// A standIn is a script that pvos takes for QEMU. Once asked to boot, it and
// all that it starts hold a named pipe open, so a test can tell when they are gone.
type standIn struct {
	env  []string
	pid  func() int
	gone chan struct{}
}

func newStandIn(t *testing.T, onVersion, onBoot string) standIn {
	dir := harness.Folder(t, map[string]string{qemu.Command: fmt.Sprintf(
		"#!/bin/sh\n[ \"$1\" = --version ] && { %s; exit; }\nexec 9>\"${0%%/*}/alive\"\necho $$ >&9\n%s\n", onVersion, onBoot)})
	if err := syscall.Mkfifo(dir+"/alive", 0o666); err != nil {
		t.Fatal(err)
	}
	pids := make(chan int, 1)
	s := standIn{env: []string{pathWith(dir)}, pid: func() int { return <-pids }, gone: make(chan struct{})}
	if onBoot != "" {
		go func() {
			defer close(s.gone)
			alive, _ := os.Open(dir + "/alive")
			defer alive.Close()
			var pid int
			fmt.Fscanln(alive, &pid)
			pids <- pid
			io.Copy(io.Discard, alive)
		}()
	}
	return s
}

func (s standIn) wantGone(t *testing.T) {
	t.Helper()
	select {
	case <-s.gone:
	case <-time.After(harness.Limit):
		syscall.Kill(s.pid(), syscall.SIGKILL)
		t.Fatal("QEMU was left behind")
	}
}

const goodVersion = "echo QEMU emulator version 9.0.2"

func TestCLIExplainsABrokenQEMU(t *testing.T) {
	t.Parallel()
	harness.Command{Args: scenarioArgs("-- harts"), Env: []string{"PATH=" + t.TempDir()}}.Run(t).
		Want(t, 125, "QEMU is missing", "apt-get install qemu-system-misc", "brew install qemu")

	const hello = `printf '\360\0\0'; `
	runScenario(t, "-- harts").Want(t, 0) // so that the cases do not all build it
	var cases sync.WaitGroup              // two of them only wait, so not t.Parallel, which rations
	for _, c := range []struct {
		onVersion, onBoot string
		status            int
		want              string
	}{
		{"echo QEMU emulator version 5.2.0", "", 125, "QEMU 5.2.0 is too old"},
		{"echo libglib is missing >&2; exit 127", "", 125, "libglib is missing"},
		{"echo hello", "", 125, "does not seem to be QEMU"},
		{"sleep 600", "", 125, "--version did not answer"},
		{goodVersion, "sleep 600", 125, "QEMU is silent"},
		{goodVersion, "echo no such machine >&2; exit 1", 125, "died at start (exit status 1)\n  no such machine"},
		{goodVersion, "exit 0", 125, "died at start (exit status 0)"},
		{goodVersion, "echo OpenSBI v1.1; sleep 600", 125, "OpenSBI v1.1"},
		{goodVersion, hello + `printf '\361\11\0half'`, 125, "the output was cut short"},
		{goodVersion, hello + `printf '\374\1\0x'`, 125, "ExitRecord of only 1 bytes"},
		{goodVersion, "echo kernel panic: trap at pc 0x80008000; exit 123", 123, "trap at pc 0x80008000"},
	} {
		cases.Go(func() {
			t.Run(c.want, func(t *testing.T) {
				s := newStandIn(t, c.onVersion, c.onBoot)
				harness.Command{Args: scenarioArgs("-- harts"), Env: s.env}.Run(t).Want(t, c.status, c.want)
				if c.onBoot != "" {
					s.wantGone(t)
				}
			})
		})
	}
	cases.Wait()
}

// watchedQEMU is the real one.
func watchedQEMU(t *testing.T) standIn {
	real, err := exec.LookPath(qemu.Command)
	if err != nil {
		t.Fatal(err)
	}
	s := newStandIn(t, goodVersion, `exec "$REAL_QEMU" "$@"`)
	s.env = append(s.env, "REAL_QEMU="+real)
	return s
}

func TestCLILeavesNoQEMU(t *testing.T) {
	t.Parallel()
	signal := func(sig syscall.Signal) func(*exec.Cmd, io.Closer, standIn) {
		return func(cmd *exec.Cmd, _ io.Closer, _ standIn) { cmd.Process.Signal(sig) }
	}
	for _, c := range []struct {
		name, scenario string
		end            func(cmd *exec.Cmd, stdout io.Closer, s standIn)
		status         int
		want           string
	}{
		{"SIGTERM", "spin", signal(syscall.SIGTERM), 143, ""},
		{"SIGKILL", "spin", signal(syscall.SIGKILL), -1, ""},
		{"closed output", "flood", func(_ *exec.Cmd, stdout io.Closer, _ standIn) { stdout.Close() }, 141, ""},
		{"QEMU killed", "spin", func(_ *exec.Cmd, _ io.Closer, s standIn) { syscall.Kill(s.pid(), syscall.SIGKILL) },
			125, "cut short: QEMU ended (signal: killed)"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := watchedQEMU(t)
			cmd := harness.Command{Args: scenarioArgs("-- " + c.scenario), Env: s.env}.Cmd(t)
			var stderr bytes.Buffer
			cmd.Stderr = &stderr
			stdout, _ := cmd.StdoutPipe()
			if err := cmd.Start(); err != nil {
				t.Fatal(err)
			}
			if _, err := bufio.NewReader(stdout).ReadString('\n'); err != nil {
				cmd.Wait()
				t.Fatalf("the program did not start: %s", &stderr)
			}
			c.end(cmd, stdout, s)
			if cmd.Wait(); cmd.ProcessState.ExitCode() != c.status || !strings.Contains(stderr.String(), c.want) {
				t.Errorf("%v: %s", cmd.ProcessState, &stderr)
			}
			s.wantGone(t)
		})
	}
}

func TestCLICtrlCLeavesTheTerminalAsItWas(t *testing.T) {
	t.Parallel()
	keyboard, terminal, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer keyboard.Close()
	defer terminal.Close()
	before, _ := term.GetState(int(terminal.Fd()))

	s := watchedQEMU(t)
	cmd := harness.Command{Args: scenarioArgs("-- cat"), Env: s.env}.Cmd(t)
	cmd.Stdin, cmd.Stderr = terminal, terminal
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	stdout, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	io.WriteString(keyboard, "typed\r")
	if line, err := bufio.NewReader(stdout).ReadString('\n'); line != "typed\n" {
		t.Fatalf("the program read %q: %v", line, err)
	}
	io.WriteString(keyboard, "\x03")
	if cmd.Wait(); cmd.ProcessState.ExitCode() != 130 {
		t.Errorf("after Ctrl-C: %v", cmd.ProcessState)
	}
	s.wantGone(t)
	if after, err := term.GetState(int(keyboard.Fd())); err != nil || *after != *before {
		t.Errorf("the terminal went from %v to %v (%v)", before, after, err)
	}
}
