package driver

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"pvos/tests/harness"
)

// onKernel runs the tests of tests/kernel under QEMU. The time limit only ends a
// hang, early enough that pvos can still say where each process stood.
func onKernel(t *testing.T, harts int, flags ...string) harness.Result {
	t.Helper()
	args := []string{"test", "tests/kernel", "-v", "-harts", strconv.Itoa(harts), "-timeout", (harness.Limit * 3 / 4).String()}
	return harness.Run(t, append(args, flags...)...)
}

// wantPassed fails t with the guest's own account, less its passes and histories.
func wantPassed(t *testing.T, r harness.Result, harts int) {
	t.Helper()
	if r.Status == 0 && strings.Contains(r.Stdout, fmt.Sprintf("harts: %d\n", harts)) {
		return
	}
	var account strings.Builder
	running := ""
	for line := range strings.Lines(r.Stdout) {
		switch {
		case strings.HasPrefix(line, "=== RUN"):
			running = line
		case !strings.Contains(line, "--- PASS") && !strings.Contains(line, `{"Initial"`):
			account.WriteString(line)
		}
	}
	t.Fatalf("status %d on %d harts\n%s\nthe last test to start:\n%s\n%s", r.Status, harts, &account, running, r.Stderr)
}

func TestKernel(t *testing.T) {
	for _, harts := range []int{1, 2, 4} {
		t.Run(fmt.Sprint(harts, " harts"), func(t *testing.T) {
			r := onKernel(t, harts)
			wantPassed(t, r, harts)
			t.Run("histories are linearizable", func(t *testing.T) { checkHistories(t, r.Stdout) })
		})
	}
}

func TestKernelOnEightHarts(t *testing.T) {
	wantPassed(t, onKernel(t, 8, "-run", "HartNumbers|Table(P|Mutual)|Gap|MoveBetweenHarts"), 8)
}

// Left to itself QEMU interrupts only between blocks of instructions, and whether
// two harts really overlap is up to the host. A seeded run does not depend on either.
func TestKernelWithPreemptionAtAnyInstruction(t *testing.T) {
	for _, seed := range []string{"1", "2"} {
		wantPassed(t, onKernel(t, 1, "-seed", seed, "-run", "HartNumbers|TSL|SpinLock|Survive|Suspend|Stress"), 1)
	}
}

func TestPrivilegedInstructionEndsTheProgramAndNotTheKernel(t *testing.T) {
	r := onKernel(t, 2, "-run", "CannotTurnOffInterrupts", "--", "-fatal")
	output := r.Stdout + r.Stderr
	if r.Status == 0 || !strings.Contains(output, "SIGILL") || !strings.Contains(output, "disableInterrupts") ||
		strings.Contains(output, "kernel panic") {
		t.Fatalf("want Go's report of an illegal instruction, got %v", r)
	}
}
