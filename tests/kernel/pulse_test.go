//go:build riscv64

package kernel

import (
	"math"
	"testing"
	"time"

	"pvos/sys"
)

func countOf(s sys.Sem) int {
	count, _ := s.Inspect()
	return count
}

// However late the host is, signal n comes no sooner than n periods from the
// start, and all that are due have come soon after. With drift the count would
// fall ever further behind, and never catch up.
func TestSignalEveryDoesNotDrift(t *testing.T) {
	const period = 100 * time.Microsecond
	s := newSem(t, "pulse", 0)
	before := time.Now()
	s.SignalEvery(period)
	after := time.Now()
	for n := range 300 {
		if s.Wait(); time.Since(before) < time.Duration(n+1)*period {
			t.Fatalf("signal %d came early", n+1)
		}
	}
	for {
		due := int(time.Since(after) / period)
		sys.Delay(2 * period)
		if 300+countOf(s) >= due {
			break
		}
		if time.Since(after) > 20*time.Second {
			t.Fatalf("%d signals came, of %d", 300+countOf(s), due)
		}
	}
}

func TestSignalEveryStopsAndRestarts(t *testing.T) {
	s, clock := newSem(t, "s", 0), newSem(t, "clock", 0)
	clock.SignalEvery(time.Millisecond)
	expectStill := func(when string, s sys.Sem) {
		t.Helper()
		before := countOf(s)
		for clock.TryWait() {
		}
		for range 3 {
			clock.Wait()
		}
		expect(t, when, countOf(s), before)
	}
	for _, never := range []time.Duration{0, time.Hour, math.MaxInt64} {
		// The pulse outlives the process that began it, which may be on another hart.
		sys.Spawn("starter", func() { s.SignalEvery(200 * time.Microsecond) }).Join()
		for range countOf(s) + 2 {
			s.Wait()
		}
		s.SignalEvery(never)
		expectStill("the count after SignalEvery("+never.String()+")", s)
	}
	if caught(func() { s.SignalEvery(-1) }) == nil {
		t.Error("a negative period was taken")
	}

	s.SignalEvery(200 * time.Microsecond)
	s.Delete()
	expectStill("the count of the next semaphore in its SCB", newSem(t, "heir", 0))
	expectError(t, "after Delete", caught(func() { s.SignalEvery(time.Second) }), sys.ErrDeleted, "SignalEvery")
}

func TestPulseTooFastLetsProcessesRun(t *testing.T) {
	s := newSem(t, "flood", 0)
	s.SignalEvery(time.Nanosecond)
	for range 200 {
		s.Wait()
	}
	s.SignalEvery(0)
}

func TestPulsePreemptsHogs(t *testing.T) {
	runAt(t, 20)
	newHogs(t, sys.Harts(), 10).start()
	s := newSem(t, "pulse", 0)
	s.SignalEvery(time.Millisecond)
	for range 10 {
		s.Wait()
	}
}
