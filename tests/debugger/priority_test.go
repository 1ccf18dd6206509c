package debugger

import (
	"regexp"
	"testing"

	"pvos/tests/harness"
)

func TestDebugShowsPrioritiesAndMutexes(t *testing.T) {
	t.Parallel()
	r := debug(t, []string{"-seed", "1", "inversion"}, "break pvos/sys.Wakeup", "continue", "continue", "tcbs", "mcbs",
		"delete", "tbreak pvos/sys.Sem.Wait", "continue", "rl", "continue")
	harness.WantInOrder(t, r, []string{"1 bus weather (manager)", "(weather) at priority 2", "set aside (radio", "at priority 1", "hart 0 main"})
	harness.WantInOrder(t, r, []string{"weather sleeping -1, inherits 2"})
	harness.WantInOrder(t, r, []string{"manager waiting on bus 2"})
}

func TestDebugShowsErrands(t *testing.T) {
	t.Parallel()
	r := debug(t, []string{"-seed", "1", "inversion"}, "watch 'pvos/sched.errands'.Queue.Head", "continue", "rl", "tcbs all", "kill")
	harness.WantInOrder(t, r, []string{"errands for Go's runtime (", "ready for an errand"})
}

func TestDebugRepeatsOnHartsThatTakeTurns(t *testing.T) {
	t.Parallel()
	look := func() harness.Result {
		return debug(t, []string{"-seed", "4", "-harts", "3", "deadlock"}, "break pvos/sem.Wait", "continue", "rl", "continue", "rl", "continue", "rl", "tcbs", "scbs", "kill")
	}
	r := look()
	harness.WantInOrder(t, r, []string{"Plato <- has the turn", "Hypatia <- has the turn", "Confucius <- has the turn", "fork1 0 ()"})
	// The program's output may come before gdb's, or after; and QEMU may go before it has answered the kill.
	noise := regexp.MustCompile(`(Plato|Hypatia|Confucius) holds fork\d and wants fork\d\n|\[Inferior .* killed\]\n`)
	if again := look(); noise.ReplaceAllString(again.Stdout, "") != noise.ReplaceAllString(r.Stdout, "") {
		t.Errorf("at first %v\nand then %v", r, again)
	}
}

func TestDebugReplaysSeveralHarts(t *testing.T) {
	t.Parallel()
	found := harness.Run(t, "explore", "-harts", "2", "tests/reports/several").Want(t, 121)
	token := regexp.MustCompile(`pvh1-\S+`).FindString(found.Stdout + found.Stderr)
	r := harness.Run(t, "debug", "-replay", token, "tests/reports/several", "-ex", "continue", "-ex", "scbs", "-ex", "rl", "-ex", "continue").Want(t, 121)
	harness.WantInOrder(t, r, []string{"s -1 (P) free", "hart 1 nobody"})
}
