package cli

import (
	"io"
	"os/exec"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"pvos/tests/harness"
)

const shellPrompt = "ready> "

// atShell returns a user at a shell that has job control, and the terminal's
// modes. Unlike bash, dash leaves those as a stopped or dead job left them.
func atShell(t *testing.T, env []string) (*harness.Typist, *term.State) {
	if _, err := exec.LookPath("dash"); err != nil {
		t.Skip(err)
	}
	cmd := harness.Command{Env: append(env, "PS1="+shellPrompt, "ENV=", "TERM=dumb", "pvos="+harness.Binary(t))}.Cmd(t)
	cmd.Path, _ = exec.LookPath("dash")
	cmd.Args = []string{"dash", "-i"}
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 50, Cols: 120})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { terminal.Close() })
	u := &harness.Typist{T: t, Cmd: cmd, Pty: terminal}
	u.Press("", shellPrompt)
	return u, modes(u)
}

func modes(u *harness.Typist) *term.State {
	state, err := term.GetState(int(u.Pty.Fd()))
	if err != nil {
		u.Fatal(err)
	}
	return state
}

func await(t *testing.T, what string, happened func() bool) {
	t.Helper()
	for start := time.Now(); !happened(); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > harness.Limit {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// awaitStopped also returns if the process has ended, and not been waited for.
func awaitStopped(t *testing.T, pid int) {
	t.Helper()
	await(t, "the process is stopped", func() bool {
		state, _ := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(pid)).Output()
		return strings.ContainsAny(string(state), "TZ")
	})
}

const stopwatch = `package main

import (
	"fmt"
	"time"
)

func main() {
	start, word := time.Now(), ""
	fmt.Println("started")
	fmt.Scanln(&word)
	took := time.Since(start)
	fmt.Println("read", word)
	fmt.Scanln(&word)
	if limit, err := time.ParseDuration(word); err != nil {
		time.Sleep(time.Hour)
	} else if took > limit {
		panic("the clock ran on")
	}
}
`

// pause is long beside the start of a program that has been built.
const pause = 3 * time.Second

func builtStopwatch(t *testing.T) string {
	dir := harness.Folder(t, map[string]string{"main.go": stopwatch})
	harness.Run(t, "build", "-o", dir+"/image", dir).Want(t, 0)
	return dir
}

func TestCLICtrlZStopsTheMachineAndItsClock(t *testing.T) {
	t.Parallel()
	dir, s := builtStopwatch(t), watchedQEMU(t)
	u, _ := atShell(t, s.env)
	start := time.Now()
	u.Press("$pvos run "+dir+"\n", "started")
	u.Press("\x1a", "Stopped", shellPrompt)
	awaitStopped(t, s.pid())
	time.Sleep(pause)
	u.Press("fg; echo $? >"+dir+"/status\n", " run ")
	u.Press("on\n", "read on")
	u.Press((time.Since(start)-pause).String()+"\n", shellPrompt)
	if status := harness.ReadText(t, dir, "status"); status != "0\n" {
		t.Errorf("the program's clock counted the pause: status %s", status)
	}
	s.wantGone(t)
}

func TestCLITimeoutLeavesOutAStop(t *testing.T) {
	t.Parallel()
	const timeout = 2 * time.Second
	cmd := harness.Command{Args: []string{"run", "-timeout", timeout.String(), builtStopwatch(t)}}.Cmd(t)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	stdout, _ := cmd.StdoutPipe()
	start := time.Now()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	stdout.Read(make([]byte, 1))
	cmd.Process.Signal(syscall.SIGTSTP)
	awaitStopped(t, cmd.Process.Pid)
	time.Sleep(pause)
	cmd.Process.Signal(syscall.SIGCONT)
	if cmd.Wait(); cmd.ProcessState.ExitCode() != 124 || time.Since(start) < timeout+pause {
		t.Errorf("%v after %v", cmd.ProcessState, time.Since(start))
	}
}

func TestCLIStopsTheMachineWhenItReadsInTheBackground(t *testing.T) {
	t.Parallel()
	dir, s := builtStopwatch(t), watchedQEMU(t)
	u, _ := atShell(t, s.env)
	u.Press("$pvos run "+dir+" &\n", "started")
	pid := s.pid()
	awaitStopped(t, pid)
	u.Press("wait %1; fg\n", " run ")
	u.Press("on\n", "read on")
	u.Press("\x1a", "Stopped", shellPrompt)
	awaitStopped(t, pid)
	u.Press("kill -KILL %1\n")
	s.wantGone(t)
}

func TestCLICtrlZInTheMonitorLendsTheShellItsTerminal(t *testing.T) {
	t.Parallel()
	s := watchedQEMU(t)
	u, cooked := atShell(t, s.env)
	u.Press("$pvos monitor\n", "pvos> ")
	raw := modes(u)
	u.Press("spawn \x1a", "Stopped", shellPrompt)
	awaitStopped(t, s.pid())
	if *modes(u) != *cooked {
		t.Error("the shell got a raw terminal")
	}
	u.Press("fg\n")
	await(t, "the terminal is raw again", func() bool { return *modes(u) == *raw })
	u.Press("P1\r", "SPAWN(P1)", "pvos> ")
	u.Press("\x04", shellPrompt)
}

func TestCLIEverySignalRestoresTheTerminal(t *testing.T) {
	t.Parallel()
	for _, sig := range []syscall.Signal{
		syscall.SIGHUP, syscall.SIGINT, syscall.SIGQUIT, syscall.SIGILL, syscall.SIGTRAP, syscall.SIGABRT, syscall.SIGBUS, syscall.SIGFPE,
		syscall.SIGUSR1, syscall.SIGSEGV, syscall.SIGUSR2, syscall.SIGALRM, syscall.SIGTERM, syscall.SIGXCPU, syscall.SIGVTALRM, syscall.SIGSYS,
	} {
		if sig == syscall.SIGHUP && signal.Ignored(sig) { // the tests run under nohup
			continue
		}
		keyboard, terminal, err := pty.Open()
		if err != nil {
			t.Fatal(err)
		}
		u := &harness.Typist{T: t, Cmd: harness.Command{Args: []string{"monitor"}}.Cmd(t), Pty: keyboard}
		cooked := modes(u)
		u.Cmd.Stdin, u.Cmd.Stdout, u.Cmd.Stderr = terminal, terminal, terminal
		if err := u.Cmd.Start(); err != nil {
			t.Fatal(err)
		}
		u.Press("", "pvos> ")
		go io.Copy(io.Discard, keyboard)
		raw := modes(u)
		u.Cmd.Process.Signal(sig)
		if u.Cmd.Wait(); u.Cmd.ProcessState.ExitCode() != 128+int(sig) || *modes(u) != *cooked || *raw == *cooked {
			t.Errorf("%v: %v, and the terminal went from %v to %v", sig, u.Cmd.ProcessState, cooked, modes(u))
		}
		terminal.Close()
		keyboard.Close()
	}
}
