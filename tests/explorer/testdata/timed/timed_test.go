// Package timed has tests whose outcome may turn on when something happens.
package timed

import (
	"sync/atomic"
	"testing"
	"time"
)

// await gives work so long, as tests do to guard against a hang.
func await(t *testing.T, limit time.Duration, work func()) {
	done := make(chan bool)
	go func() {
		defer close(done)
		work()
	}()
	select {
	case <-done:
	case <-time.After(limit):
		t.Fatal("timed out")
	}
}

var count atomic.Int32

func TestGuarded(t *testing.T) { await(t, time.Second, func() { count.Add(1) }) }

func TestGuardedSleep(t *testing.T) {
	await(t, time.Minute, func() { time.Sleep(time.Millisecond) })
}

func TestGuardedWork(t *testing.T) {
	await(t, time.Minute, func() {
		for count.Add(1) < 2500 {
		}
	})
}

func TestPolls(t *testing.T) {
	go count.Add(1)
	for start := time.Now(); count.Load() == 0; time.Sleep(400 * time.Millisecond) {
		if time.Since(start) > time.Second {
			t.Fatal("timed out")
		}
	}
}

func TestTight(t *testing.T) { await(t, time.Millisecond, func() { count.Add(1) }) }

func TestBlocked(t *testing.T) { await(t, time.Minute, func() { select {} }) }

func TestBusy(t *testing.T) {
	await(t, time.Minute, func() {
		for {
			count.Add(1)
		}
	})
}

func TestWrongInTheEnd(t *testing.T) {
	TestGuardedWork(t)
	t.Error("the count is wrong")
}

func TestLogsLate(t *testing.T) {
	t.Run("sub", func(t *testing.T) { go func() { t.Log("late") }() })
}

func TestSleepsOn(t *testing.T) {
	t.Run("sub", func(*testing.T) {
		for range time.Tick(time.Second) {
		}
	})
}
