//go:build riscv64

package kernel

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

func TestCountIsTheNumberOfFreePasses(t *testing.T) {
	s := newSem(t, "s", 3)
	for count := 2; count >= 0; count-- {
		s.Wait()
		expectSem(t, s, count)
	}
	for count := 1; count <= 5; count++ {
		s.Signal()
		expectSem(t, s, count)
	}
}

func TestQueueIsFirstInFirstOut(t *testing.T) {
	s := newSem(t, "s", 0)
	var queue []sys.Process
	arrive := func(n int) {
		for range n {
			queue = append(queue, start("waiter", s.Wait))
			expectSem(t, s, -len(queue), queue...)
		}
	}
	release := func(n int) {
		for range n {
			s.Signal()
			queue[0].Join()
			queue = queue[1:]
			expectSem(t, s, -len(queue), queue...)
		}
	}
	arrive(8)
	release(5)
	arrive(4)
	release(7)
	arrive(2) // a queue that has been empty has no stale tail
	release(2)
}

func TestNewcomerNeverTakesAWaitersPass(t *testing.T) {
	s := newSem(t, "s", 0)
	for range 50 {
		waiter := start("waiter", s.Wait)
		s.Signal()
		expect(t, "TryWait", s.TryWait(), false)
		expectError(t, "WaitFor", s.WaitFor(0), sys.ErrTimeout)
		waiter.Join()
	}
	expectSem(t, s, 0)
}

func TestTryWait(t *testing.T) {
	s := newSem(t, "s", 1)
	expect(t, "with a free pass", s.TryWait(), true)
	expect(t, "with none", s.TryWait(), false)
	expectSem(t, s, 0)
	waiter := start("waiter", s.Wait)
	expect(t, "behind a waiter", s.TryWait(), false)
	expectSem(t, s, -1, waiter)
	s.Signal()
	waiter.Join()
}

func TestWaitForWithNoTimeLeft(t *testing.T) {
	s := newSem(t, "s", 0)
	for _, d := range []time.Duration{0, -1, math.MinInt64} {
		expectError(t, "with no pass", s.WaitFor(d), sys.ErrTimeout)
		expectSem(t, s, 0)
		s.Signal()
		expectError(t, "with a free pass", s.WaitFor(d), nil)
		expectSem(t, s, 0)
	}
}

func TestWaitForNeverExpiresEarly(t *testing.T) {
	s := newSem(t, "s", 0)
	for _, d := range []time.Duration{1, time.Microsecond, time.Millisecond, 25 * time.Millisecond} {
		began := time.Now()
		expectError(t, "WaitFor", s.WaitFor(d), sys.ErrTimeout)
		if took := time.Since(began); took < d {
			t.Errorf("WaitFor(%v) gave up after %v", d, took)
		}
		expectSem(t, s, 0)
	}
}

// The longest durations would wrap a deadline that is computed carelessly.
func TestLongWaitForIsEndedBySignal(t *testing.T) {
	s := newSem(t, "s", 0)
	for _, d := range []time.Duration{time.Hour, math.MaxInt64 - 1, sys.Forever} {
		waiter := start("waiter", func() { expectError(t, d.String(), s.WaitFor(d), nil) })
		sys.Delay(time.Millisecond) // the kernel looks at its timers
		expectSem(t, s, -1, waiter)
		s.Signal()
		waiter.Join()
	}
}

func TestDeadlineDoesNotOutliveItsWait(t *testing.T) {
	beforeDeadline(func(timer time.Duration) bool {
		first, second := newSem(t, "first", 0), newSem(t, "second", 0)
		var err error
		waiter := start("waiter", func() {
			err = first.WaitFor(timer)
			second.Wait()
		})
		first.Signal()
		await(func() bool { count, _ := second.Inspect(); return count < 0 })
		sys.Delay(timer)
		expectSem(t, second, -1, waiter)
		second.Signal()
		waiter.Join()
		return err == nil
	})
}

func TestCountOutOfRange(t *testing.T) {
	for _, count := range []int{-1, math.MinInt64, abi.MaxCount + 1, 1 << 32, math.MaxInt64} {
		err := caught(func() { sys.CreateSem("seats", count) })
		expectError(t, fmt.Sprint("a count of ", count), err, sys.ErrCount, "CreateSem", "seats")
	}
	s := newSem(t, "seats", abi.MaxCount)
	expectError(t, "one signal too many", caught(s.Signal), sys.ErrCount, "Signal", "seats")
	expectSem(t, s, abi.MaxCount)
	s.Wait()
	s.Signal()
	expectSem(t, s, abi.MaxCount)
}

// expectDeleted checks that every call refuses s and says so.
func expectDeleted(t *testing.T, s sys.Sem) {
	t.Helper()
	for name, misuse := range map[string]func(){
		"Wait":    s.Wait,
		"Signal":  s.Signal,
		"Delete":  s.Delete,
		"TryWait": func() { s.TryWait() },
		"Inspect": func() { s.Inspect() },
	} {
		expectError(t, name, caught(misuse), sys.ErrDeleted, name, fmt.Sprint(s))
	}
	for _, d := range []time.Duration{0, time.Hour, sys.Forever} {
		expectError(t, "WaitFor", s.WaitFor(d), sys.ErrDeleted)
	}
}

func TestDeletedSemaphoreIsRefused(t *testing.T) {
	s := sys.CreateSem("turnstile", 2)
	s.Delete()
	expectDeleted(t, s)
	expect(t, "its name", fmt.Sprint(s), "turnstile")
}

func TestZeroSemaphoreIsRefused(t *testing.T) {
	bystander := newSem(t, "bystander", 1)
	expectDeleted(t, sys.Sem{})
	expectSem(t, bystander, 1)
}

func TestPassSurvivesALaterDelete(t *testing.T) {
	for range 50 {
		s := sys.CreateSem("s", 0)
		waiter := start("waiter", func() { expectError(t, "WaitFor", s.WaitFor(sys.Forever), nil) })
		s.Signal()
		s.Delete()
		waiter.Join()
	}
}

func TestHandlesPrintAsTheirNamesAndCompare(t *testing.T) {
	for _, name := range []string{"s", "", "deux mots à %d\n", strings.Repeat("é", 500)} {
		s, twin := newSem(t, name, 0), newSem(t, name, 0)
		expect(t, "a semaphore's name", fmt.Sprint(s), name)
		expect(t, "two of one name are equal", s == twin, false)

		var self sys.Process
		p := start(name, func() {
			self = sys.Self()
			s.Wait()
		})
		_, queue := s.Inspect()
		expect(t, "a waiter's name", fmt.Sprint(queue), "["+name+"]")
		s.Signal()
		p.Join()
		expect(t, "Self", self, p)
		expect(t, "an exited process's name", fmt.Sprint(p), name)
	}
}
