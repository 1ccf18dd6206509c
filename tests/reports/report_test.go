package reports

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/report"
	"pvos/qemu"
	"pvos/tests/harness"
)

// scene is the command that runs one scene of the program in the folder views.
func scene(name string, flags ...string) harness.Command {
	return harness.Command{Args: append(append([]string{"run", "tests/reports/scenes"}, flags...), "--", name)}
}

// sceneLine finds the line that ends in the comment, and returns it as a report shows it.
func sceneLine(t *testing.T, file, comment string) string {
	t.Helper()
	text, _ := os.ReadFile(filepath.Join("scenes", file))
	for i, line := range strings.Split(string(text), "\n") {
		if strings.HasSuffix(line, "// "+comment) {
			return fmt.Sprintf("\n      tests/reports/scenes/%s:%d:  %s\n", file, i+1, strings.TrimSpace(line))
		}
	}
	t.Fatalf("no line of %s ends in the comment %q", file, comment)
	return ""
}

func TestDeadlockReportNamesTheCycle(t *testing.T) {
	t.Parallel()
	harness.Run(t, "run", "deadlock").Want(t, 121, "right.Wait()", "main is waiting to join Plato", `
This is a cycle:
  Plato waits on fork1, last passed by Hypatia
  Hypatia waits on fork2, last passed by Confucius
  Confucius waits on fork0, last passed by Plato
`)
	scene("twice").Run(t).Want(t, 121, `main waits on "\x1b[2Js", last passed by main itself`)
}

func TestDeadlockReportCoversEveryKindOfWait(t *testing.T) {
	t.Parallel()
	at := func(comment string) string { return sceneLine(t, "stuck.go", comment) }
	for _, harts := range []string{"1", "4"} {
		r := scene("stuck", "-harts", harts).Run(t).Want(t, 121,
			"main is waiting for a sync.WaitGroup to reach zero: group"+at("group"),
			"heir is waiting on semaphore lost, last passed by forgetful, which has exited"+at("heir"),
			"twin, twin#2 are each waiting on semaphore never, which nobody has passed"+at("twin"),
			"sleeper is sleeping until a Wakeup"+at("sleeper"),
			"joiner is waiting to join sleeper"+at("joiner"),
			"receiver is waiting to receive from a channel: make(chan int)"+at("receiver"),
			"locker is waiting to lock a sync.Mutex, in the variable ledger"+at("locker"),
			" is waiting to send on a channel: make(chan int)"+at("goroutine"),
		)
		if r.Stdout != "" || strings.Contains(r.Stderr, "cycle") || len(regexp.MustCompile(`goroutine \d`).FindAllString(r.Stderr, -1)) != 1 {
			t.Errorf("want no output, no cycle and one plain goroutine, got %v", r)
		}
	}
	scene("suspended").Run(t).Want(t, 121, "spinner is suspended until main resumes it\n      tests/reports/scenes/stuck.go:")
}

func TestDeadlockOfAProgramWithoutSys(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, map[string]string{"my prog.go": "package main\n\nfunc main() {\n\tselect {}\n}\n"})
	harness.Command{Args: []string{"run", "my prog.go"}, Dir: dir}.Run(t).
		Want(t, 121, "main is waiting in an empty select", "my prog.go:4:  select {}")
}

func TestTheVerdictDoesNotRestOnTheRuntimesDump(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, map[string]string{"main.go": `package main

import (
	"os"
	"os/signal"
	"reflect"
	"syscall"
	"unsafe"

	"pvos/sys"
)

func dumpWith(handler uintptr) {
	action := [3]uintptr{handler}
	syscall.RawSyscall6(syscall.SYS_RT_SIGACTION, uintptr(syscall.SIGSTKFLT), uintptr(unsafe.Pointer(&action)), 0, 8, 0, 0)
}

var plenty []byte

//go:nosplit
func useAllMemory() {
	for i := 0; i < len(plenty); i += 4096 {
		plenty[i] = 1
	}
}

func main() {
	switch os.Args[1] {
	case "catches":
		signal.Notify(make(chan os.Signal, 1))
	case "ignores":
		signal.Ignore()
	case "dies": // as when the dump faults
		dumpWith(0)
	case "starves":
		plenty, _ = syscall.Mmap(-1, 0, 1<<30, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
		dumpWith(reflect.ValueOf(useAllMemory).Pointer())
	}
	go func() { select {} }()
	sys.CreateSem("never", 0).Wait()
}
`})
	const byKernel, byDump = "main is waiting on semaphore never", "is waiting in an empty select"
	for how, wants := range map[string][]string{"catches": {byKernel, byDump}, "ignores": {byKernel, byDump}, "dies": {byKernel}, "starves": {byKernel}} {
		harness.Command{Args: []string{"run", ".", "--", how}, Dir: dir}.Run(t).Want(t, 121, wants...)
	}
}

func TestStoppedTimersDoNotPutOffTheReport(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, map[string]string{"main.go": `package main

import (
	"time"

	"pvos/sys"
)

func main() {
	// Each timer is on another P, where the runtime leaves it once it is stopped.
	var timers [6]*time.Timer
	for i := range timers {
		p := sys.Spawn("setter", func() {
			timers[i] = time.AfterFunc(time.Hour, func() {})
			sys.Sleep()
		})
		for p.State() != sys.Sleeping {
			sys.Yield()
		}
	}
	sys.Delay(200 * time.Millisecond)
	for _, timer := range timers {
		timer.Stop()
	}
	sys.Sleep()
}
`})
	harness.Run(t, "run", dir).Want(t, 121, "main is sleeping")
}

func TestNoFalseAlarmWhileSomethingIsPending(t *testing.T) {
	t.Parallel()
	var stderr bytes.Buffer
	cmd := scene("patient").Cmd(t)
	cmd.Stderr = &stderr
	stdin, _ := cmd.StdinPipe()
	pipe, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	stdout := bufio.NewReader(pipe)
	prompt, _ := stdout.ReadString('\n')
	time.Sleep(time.Second) // a user who takes longer than a deadlock's verdict
	io.WriteString(stdin, "Ada\n")
	rest, _ := io.ReadAll(stdout)
	if err := cmd.Wait(); err != nil || prompt+string(rest) != "name?\nhello Ada\n" {
		t.Errorf("%v, with the output %q and\n%s", err, prompt+string(rest), &stderr)
	}
}

func TestTimeoutListsEveryoneAndStillYieldsTheTrace(t *testing.T) {
	t.Parallel()
	path := filepath.Join(t.TempDir(), "out.json")
	var r harness.Result
	// The limit is the host's time, so a slow host needs a longer one to get that far.
	for limit := time.Second; r.Stdout == ""; limit *= 2 {
		r = scene("busy", "-timeout", limit.String(), "-trace", path).Run(t).Want(t, 124)
	}
	r.Want(t, 124,
		"hopeful is waiting on semaphore s with a time limit, which nobody has passed"+sceneLine(t, "stuck.go", "hopeful"),
		"late is waiting for a Delay to end"+sceneLine(t, "stuck.go", "late"),
	)
	if !regexp.MustCompile(`spinner is (running.*|ready to run)\n`).MatchString(r.Stderr) {
		t.Errorf("want the spinner at work, got %v", r)
	}
	if file := readChromeTrace(t, path); file.OtherData.Ending != "timeout" || !file.has("hopeful", "WAIT(s)") {
		t.Errorf("the trace has %+v", file)
	}
}

// A process's name makes this scheduling policy fail when it is dispatched.
const faultyPolicy = `package sched

func next() PID {
	p := RL.Detach()
	switch name := &p.TCB().Name; name.Bytes[0] {
	case '!':
		return Table[int(name.Len)<<12].PID
	case '@':
		RL.lock.Acquire(RankRL)
	}
	return p
}
`

func TestReportsOfABrokenKernel(t *testing.T) {
	t.Parallel()
	img := harness.Image(t, build.Options{Program: "scenes", Replace: map[string][]byte{"sched/policy.go": []byte(faultyPolicy)}})
	explain := func(name string, limit time.Duration) (*qemu.Outcome, string) {
		config := qemu.Config{Image: img.Path, Harts: 1, MemMiB: qemu.DefaultMemMiB, Args: []string{"spawn", name}}
		outcome, err := qemu.Run(t.Context(), config, qemu.Session{Timeout: limit})
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		report.Write(&text, img, outcome)
		return outcome, text.String()
	}
	want := func(text string, parts ...string) {
		for _, part := range parts {
			if !strings.Contains(text, part) {
				t.Errorf("want %q in\n%s", part, text)
			}
		}
	}

	outcome, text := explain("!", harness.Limit)
	if outcome.Status != abi.StatusKernelPanic {
		t.Errorf("status %d; want a kernel panic", outcome.Status)
	}
	want(text, "kernel panic", "out of range", "sched/policy.go:7:  return Table[", "Dispatch", "\n  main is ")

	// As above: the limit must not run out before the kernel has wedged.
	for limit := time.Second; len(outcome.Wedged) == 0 && limit < harness.Limit; limit *= 2 {
		outcome, text = explain("@", limit)
	}
	want(text, "the kernel did not answer", "hart 0", "sched/policy.go:9:  RL.lock.Acquire(RankRL)")
}
