//go:build riscv64

package kernel

import (
	"sync/atomic"
	"testing"
	"time"

	"pvos/sys"
)

// One test for each place where the lecture's pseudocode cannot be taken
// literally. Where the literal reading hangs, so would the test.

// Literally, WAIT and SLEEP switch away with their lock held.
func TestGap1BlockingReleasesTheLock(t *testing.T) {
	s := newSem(t, "s", 0)
	first, second := start("first", s.Wait), start("second", s.Wait)
	sleeper := start("sleeper", sys.Sleep)
	expectSem(t, s, -2, first, second)
	s.Signal()
	s.Signal()
	sys.Wakeup(sleeper)
	join(first, second, sleeper)
	expectSem(t, s, 0)
}

// Pairs of processes share nothing but RL, and all hammer it at once.
func TestGap2SemaphoresShareTheReadyList(t *testing.T) {
	const pairs, rallies = 4, 1000
	var turns [2 * pairs]sys.Sem
	for i := range turns {
		turns[i] = newSem(t, "turn", i%2)
	}
	var strokes [pairs]int
	together("player", len(turns), func(i int) {
		for n := range rallies {
			turns[i].Wait()
			strokes[i/2]++
			turns[i^1].Signal()
			if n%100 == 0 {
				sys.Audit()
			}
		}
	})
	for _, n := range strokes {
		expect(t, "strokes", n, 2*rallies)
	}
}

// With RL empty every hart idles, and each must still answer an IPI afterwards.
func TestGap3IdleHartsSleepAndWake(t *testing.T) {
	for range 5 {
		sys.Delay(2 * time.Millisecond)
		var busy atomic.Uint32
		all := uint32(1)<<sys.Harts() - 1
		together("P", sys.Harts(), func(int) {
			for busy.Load()&all != all {
				busy.Or(1 << sys.Hart())
			}
		})
		expect(t, "the harts that woke", busy.Load(), all)
	}
}

// The signal comes as soon as the waiter is seen in the queue. A hart that loaded
// a half-saved stateword would go back to an earlier wait, on a dead stack frame.
func TestGap4StatewordIsSavedBeforeAnyoneLoadsIt(t *testing.T) {
	const rounds = 2000
	s := newSem(t, "s", 0)
	var passes atomic.Int64
	waiter := sys.Spawn("waiter", func() {
		for n := range int64(rounds) {
			atDepth(int(n%7), s.Wait)
			expect(t, "passes", passes.Add(1), n+1)
		}
	})
	for range rounds {
		await(func() bool { count, _ := s.Inspect(); return count < 0 })
		s.Signal()
	}
	waiter.Join()
	expect(t, "passes", passes.Load(), rounds)
}

// atDepth calls f with a stack pointer that depends on depth.
func atDepth(depth int, f func()) {
	if depth == 0 {
		f()
	} else {
		atDepth(depth-1, f)
	}
}

// More processes sleep than there are harts, so each SLEEP must pick a successor,
// and WAKEUP must find the bit that SLEEP set.
func TestGap5SleepGivesUpTheHartAndWakeupFindsIt(t *testing.T) {
	var woken atomic.Int32
	var sleepers []sys.Process
	for range crowd() {
		sleepers = append(sleepers, start("sleeper", func() {
			sys.Sleep()
			woken.Add(1)
			expectNoWakeup(t)
		}))
	}
	for i, p := range sleepers {
		expectBits(t, p, true, false)
		expect(t, "woken so far", int(woken.Load()), i)
		sys.Wakeup(p)
		p.Join()
	}
}

func TestGap6TwoEarlyWakeupsCountAsOne(t *testing.T) {
	gate := newSem(t, "gate", 0)
	p := start("P", func() {
		gate.Wait()
		sys.Sleep()
		expectNoWakeup(t)
	})
	expectBits(t, p, false, false)
	for range 2 {
		sys.Wakeup(p)
		expectBits(t, p, false, true)
	}
	gate.Signal()
	p.Join()
}

func expectBits(t *testing.T, p sys.Process, wantWaiting, wantWakeupWaiting bool) {
	t.Helper()
	waiting, wakeupWaiting := p.Bits()
	expect(t, "the waiting bit", waiting, wantWaiting)
	expect(t, "the wakeup-waiting bit", wakeupWaiting, wantWakeupWaiting)
}

// The timer's handler needs the locks that these calls hold. If it could interrupt
// one of them, the hart would spin on a lock of its own.
func TestGap7InterruptsWaitForKernelLocks(t *testing.T) {
	s := newSem(t, "s", 0)
	var passes, signals atomic.Int64
	together("P", crowd(), func(i int) {
		for n := range 500 {
			if i == 0 {
				s.Signal()
				signals.Add(1)
			}
			if s.WaitFor(time.Duration(n%20)*time.Microsecond) == nil {
				passes.Add(1)
			}
		}
	})
	expectSem(t, s, int(signals.Load()-passes.Load()))
}

// A process's own spin lock does not hold off the timer, so its holder must get
// a hart back from those who spin on it.
func TestGap7PreemptedSpinLockHolderRunsAgain(t *testing.T) {
	var lock sys.SpinLock
	var trying, passed atomic.Int32
	lock.Lock()
	rivals := spawnEach("rival", crowd(), func(int) {
		trying.Add(1)
		lock.With(func() { passed.Add(1) })
	})
	for int(trying.Load()) < len(rivals) {
	}
	expect(t, "passed a held lock", passed.Load(), 0)
	lock.Unlock()
	join(rivals...)
	expect(t, "passed", int(passed.Load()), len(rivals))
}

func TestGap7DeleteReleasesWaitersWithAnError(t *testing.T) {
	s := sys.CreateSem("doomed", 0)
	waiters := []sys.Process{
		start("plain", func() { expectError(t, "Wait", caught(s.Wait), sys.ErrDeleted, "Wait", "doomed") }),
		start("timed", func() { expectError(t, "WaitFor", s.WaitFor(time.Hour), sys.ErrDeleted) }),
		start("untimed", func() { expectError(t, "WaitFor", s.WaitFor(sys.Forever), sys.ErrDeleted) }),
	}
	expectSem(t, s, -3, waiters...)
	s.Delete()
	join(waiters...)
	sys.Audit()
}
