package cli

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"pvos/internal/host/monitor"
	"pvos/tests/harness"
)

func TestMonitorPlaysTheLecturesScripts(t *testing.T) {
	t.Parallel()
	want := map[string][]string{
		"mutex": {
			"pvos> P3 wait s\nP3 WAIT(s) -2 (P2, P3)\n", "P3 main waiting on s", "s -2 (P2, P3)", "RL (",
			"P1 SIGNAL(s) -1 (P3)\nP2 returns from WAIT(s)\n", ", P2)\n\npvos> P4 wait s", // the woken joins the tail of RL
			harness.Blanks.ReplaceAllString(harness.TableHeading+harness.MutexRows, " "),
		},
		"before": {
			"main CREATE_SEM(s) 0 ()\nP2 WAIT(s) -1 (P2)\nP1 SIGNAL(s) 0 ()\n",
			"main CREATE_SEM(t) 0 ()\nP1 SIGNAL(t) 1 ()\nP2 WAIT(t) 0 ()\n",
		},
		"inversion": {
			"H main waiting on bus 3", "RL (M, L)", "L is ready, but makes no call: it gets no hart from the more urgent (M)",
			"L SIGNAL(bus) 0 ()\nH returns from WAIT(bus)\n", "RL (H, L)", "H SLEEP\nL returns from SIGNAL(bus)\n",
			"H LOCK(bus) owner L (H)", "L main ready 0, inherits 3", "bus L (H)", "RL (L, M)",
			"L UNLOCK(bus) owner H ()\nH returns from LOCK(bus)\n", "L main ready 0 0 0", "RL (H, M, L)", "H UNLOCK(bus) free ()",
		},
		"sleep": {
			"client main sleeping 1 0", "RL (server)", "client returns from SLEEP\n", "client main ready 0 1",
			"SLEEP at once", "ready 0 1", "ready 0 1", "SLEEP at once", "client main sleeping 1 0",
		},
		"suspend": {
			"fails with ErrNotParent", "child parent suspended, waiting on s", "s -1 (child)",
			"child parent suspended ", "s 0 ()", "parent RESUME(child)\nchild returns from WAIT(s)\n",
		},
	}
	for _, name := range monitor.ScriptNames() {
		r := harness.Run(t, "monitor", name).Want(t, 0)
		if want[name] == nil || strings.Contains(r.Stdout, "error:") {
			t.Errorf("%s is untested or has an error: %v", name, r)
		}
		harness.WantInOrder(t, r, want[name])
		if name == "mutex" {
			script, _, _ := monitor.Script(name)
			if again := (harness.Command{Args: []string{"monitor"}, Stdin: script}).Run(t); again.Stdout != r.Stdout {
				t.Errorf("on standard input the script gives %v\nbut by name %v", again, r)
			}
		}
	}
	harness.Run(t, "monitor", "mutx").Want(t, 125, "before, inversion, mutex")
}

func TestMonitorRepeatsOnSeveralHarts(t *testing.T) {
	t.Parallel()
	first := harness.Run(t, "monitor", "-harts", "2", "-seed", "3", "mutex").Want(t, 0)
	harness.WantInOrder(t, first, []string{"main - running", "main running", harness.Blanks.ReplaceAllString(harness.MutexRows, " ")})
	wantStdout(t, harness.Run(t, "monitor", "-harts", "2", "-seed", "3", "mutex").Want(t, 0), first.Stdout)

	// It takes two that are more urgent to shut a process out of two harts.
	const script = "spawn L A B\nA priority 1\nL wakeup A\nB priority 1\nL wakeup B\n"
	r := harness.Command{Args: []string{"monitor", "-harts", "2"}, Stdin: script}.Run(t).Want(t, 0)
	harness.WantInOrder(t, r, []string{"L WAKEUP(A)", "no hart from the more urgent (A, B)"})
}

func TestMonitorHasNoRaceWithAProcessThatSpawns(t *testing.T) {
	t.Parallel()
	harness.Run(t, "explore", "-runs", "50", "-run", "SpawnByAnother", "internal/user/monitor").Want(t, 0)
}

func TestMonitorSurvivesAnyTypo(t *testing.T) {
	t.Parallel()
	var script strings.Builder
	var replies []string
	for _, exchange := range [][2]string{
		{"\ufeffspawn P1 P2\r", "main SPAWN(P1, P2)"},
		{"P1 wiat s", "did you mean wait?"},
		{"P1 wait s", "there is no semaphore s"},
		{"sem s 0", "CREATE_SEM(s)"},
		{"sem s 5", "a semaphore s already"},
		{"p1 wait s", "did you mean P1?"},
		{"spawn P1", "cannot both be called P1"},
		{"\x00\x10\xff\x1b", "there is no command"},
		{strings.Repeat(" ", 4093) + "ps", "pvos> ps"},
		{strings.Repeat("x", 4096), "4095 bytes at most"},
		{"P1 WAIT(s)", "P1 WAIT(s) -1 (P1)"},
		{"P1 signal s", "P1 cannot make a call: it is waiting on s"},
		{"P2 delete s", "P1 returns from WAIT(s) with ErrDeleted"},
		{"sem full 2147483647", "CREATE_SEM(full)"},
		{"P2 signal full", "P2 SIGNAL(full) fails with"},
		{"resume P2", "fails with ErrState"},
		{"P2 suspend main", "fails with ErrNotParent"},
		{"sem mutex 1", "CREATE_SEM(mutex)"},
		{"mutex mutex", "a semaphore mutex already"},
		{"P1 lock mutex", "mutex is a semaphore"},
		{"P1 lock m", "there is no mutex m; to create it: mutex m"},
		{"mutex m", "CREATE_MUTEX(m) free ()"},
		{"P1 wait m", "m is a mutex"},
		{"P1 unlock m", "fails with ErrNotOwner"},
		{"P1 priority 31", "from -31 to 30"},
		{"P2 lock m", "owner P2 ()"},
		{"P2 exit", "RL (P1)"},
		{"P1 priority -4", "SET_PRIORITY(-4)"},
		{"P1 lock m", "owner P2 (P1)"},
		{"delete m", "P1 returns from LOCK(m) with ErrDeleted"},
		{"wake P2", "there is no process P2"},
		{"help", "P1 wait s"},
	} {
		fmt.Fprintln(&script, exchange[0])
		replies = append(replies, exchange[1])
	}
	r := harness.Command{Args: []string{"monitor"}, Stdin: script.String() + "ps"}.Run(t).Want(t, 0)
	harness.WantInOrder(t, r, append(replies, "pvos> ps\n", "RL (P1)"))
}

func TestMonitorReadsAScriptHoweverItWasSaved(t *testing.T) {
	t.Parallel()
	const script = "# a talk\nspawn P1\nsem café 0\nP1 wait café\n"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(script, "\n", "\r\n"))
	want := harness.Command{Args: []string{"monitor"}, Stdin: script}.Run(t).Want(t, 0)
	harness.WantInOrder(t, want, []string{"WAIT(café) -1 (P1)"})
	for saved, note := range map[string]string{
		strings.ReplaceAll(script, "\n", "\r"): "", wide: "", strings.ReplaceAll(script, "é", "\xe9"): ":3: this line is not UTF-8",
	} {
		dir := harness.Folder(t, map[string]string{"talk": saved})
		for _, c := range []harness.Command{{Args: []string{"monitor", "talk"}, Dir: dir}, {Args: []string{"monitor"}, Stdin: saved}} {
			wantStdout(t, c.Run(t).Want(t, 0, note), want.Stdout)
		}
	}
}

func TestMonitorOnATerminal(t *testing.T) {
	t.Parallel()
	const up, left, backspace, home, ctrlD = "\x1b[A", "\x1b[D", "\x7f", "\x01", "\x04"
	dir := harness.Folder(t, map[string]string{"talk.txt": "# slide 7\nspawn P1 P2\nsem s 0\n"})
	u := harness.SitAt(t, "monitor", dir+"/talk.txt")
	u.Press("", "# slide 7", "pvos> spawn P1 P2")
	u.Press("\r", "SPAWN(P1, P2)", "pvos> sem s 0")
	u.Press("\r", "CREATE_SEM(s)", "pvos> ")
	u.Press("P1 waix s"+left+left+backspace+"t\r", "P1  WAIT(s)  -1  (P1)", "pvos> ")
	u.Press(up+home+"\x1b[C\x1b[C"+backspace+"2\r", "P2  WAIT(s)  -2  (P1, P2)", "pvos> ")
	u.Leave(ctrlD)
}
