package harts

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/internal/host/explore"
	"pvos/internal/host/harts"
	"pvos/tests/harness"
	"pvos/tests/harness/patch"
)

const bank = `package main

import (
	"pvos/sys"
)

func main() {
	balance, mutex := 1000, sys.CreateSem("mutex", 1)
	atm := func(amount int) {
		mutex.Wait()
		balance += amount
		mutex.Signal()
	}
	alice := sys.Spawn("alice", func() { atm(-100) })
	atm(200)
	alice.Join()
	println("the balance is", balance)
}
`

// checkout returns a copy of the kernel with an edit made in sem/wait.go, and a program's files.
func checkout(t *testing.T, edit patch.Edit, files map[string]string) (dir string) {
	const wait = "sem/wait.go"
	var err error
	if files[wait], err = edit.Apply(harness.ReadText(t, harness.Root(), wait)); err != nil {
		t.Fatal(err)
	}
	return harness.Checkout(t, files)
}

var tokenIn = regexp.MustCompile(`pvos run -replay (pvh1-\w{1,130}) `)

func TestAStudentIsShownWhatABrokenWaitDoes(t *testing.T) {
	t.Run("hidden", testHiddenFaults)
	for _, c := range []struct {
		verdict string
		status  int
		edit    patch.Edit
		told    []string
	}{
		{"race", 122, patch.In("func Wait(", "s.acquire()", "", "s.release()", "", "s.release()", "", "s.release()", ""),
			[]string{"data race in the kernel on s.", "of semaphore mutex", "hart 0 ", "hart 1\n", ": Wait(mutex)", "holding no lock", "sem/wait.go:"}},
		{"livelock", 120, patch.In("func Wait(", "s.release() // now or never", "//"),
			[]string{"spins on s.lock", "takes s.lock", "left the kernel without freeing it", "sem/wait.go:13:  s.acquire()"}},
		{"kernel-panic", 123, patch.In("func Wait(", "s.Queue.Attach(h.PID)", ""), []string{"kernel panic on hart", "writes s.Count = -1"}},
	} {
		t.Run(c.verdict, func(t *testing.T) {
			t.Parallel()
			dir := checkout(t, c.edit, map[string]string{"bank/main.go": bank})
			explore := harness.Command{Args: []string{"explore", "-harts", "2", "-json", "./bank"}, Dir: dir}
			r := explore.Run(t).Want(t, c.status, c.told...)
			var found struct{ Verdict, Replay string }
			if json.Unmarshal([]byte(r.Stdout), &found); found.Verdict != c.verdict || !tokenIn.MatchString(r.Stderr) || strings.Contains(r.Stderr, "runtime thread:") {
				t.Fatal(r)
			}
			replay := harness.Command{Args: []string{"run", "-replay", found.Replay, "./bank"}, Dir: dir}
			if replay.Run(t).Want(t, c.status, c.told...); c.verdict != "race" {
				return
			}
			replay.Args = append(replay.Args, "-table")
			if traced := replay.Run(t).Want(t, c.status, c.told...); !strings.Contains(traced.Stdout, "WAIT(mutex)") {
				t.Error(traced)
			}
			explore.Env = []string{"GOMAXPROCS=1"}
			if again := explore.Run(t); again.Stdout != r.Stdout {
				t.Errorf("one core finds %s, and all of them %s", again.Stdout, r.Stdout)
			}
		})
	}
}

func TestAProgramsOwnFaultsAreStillFound(t *testing.T) {
	t.Parallel()
	harness.Run(t, "explore", "-harts", "2", "-runs", "40", "race").Want(t, 122, "data race on balance")
}

func TestARightProgramIsOK(t *testing.T) {
	t.Parallel()
	program := filepath.Join(harness.Folder(t, map[string]string{"bank.go": bank}), "bank.go")
	harness.Run(t, "explore", "-harts", "3", "-runs", "60", program).Want(t, 0, "ok: no failure in", "a sample")
	harness.Run(t, "explore", "-harts", "9", program).Want(t, 125, "from 1 to 8 harts")
}

func TestAKernelLabTakesNoFlagThatItWouldIgnore(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "lab")
	harness.Run(t, "lab", "start", "wait", dir).Want(t, 0)
	for _, flag := range []string{"-leaks", "-steps=9"} {
		harness.Run(t, "explore", "-harts", "2", flag, dir).Want(t, 125, "-steps and -leaks")
	}
}

func TestAnEarlyExitIsReplayed(t *testing.T) {
	t.Parallel()
	img, err := scenarios()
	if err != nil {
		t.Fatal(err)
	}
	r, err := harts.Search(t.Context(), img, harts.Options{Options: explore.Options{Args: []string{"leave"}, MustReturn: true}, Harts: 2, Unshrunk: true})
	if err != nil {
		t.Fatal(err)
	}
	harness.Run(t, "run", "-replay", r.Replay, "tests/harts/scenarios", "--", "leave").Want(t, 2, "exits with status 0 before main returns")
}
