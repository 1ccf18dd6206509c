//go:build riscv64

package kernel

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

// mainJobs carries work to the process named main. The tests themselves run on
// plain goroutines, so each is an adopted child of main.
var mainJobs = make(chan func())

func TestMain(m *testing.M) {
	go func() {
		status := m.Run()
		sys.Audit()
		os.Exit(status)
	}()
	for job := range mainJobs {
		job()
	}
}

func onMain(job func()) {
	done := make(chan struct{})
	mainJobs <- func() {
		job()
		close(done)
	}
	<-done
}

// await polls with no deadline, so that a slow host cannot fail a test. If the
// condition never holds, the run's time limit reports where everyone is.
func await(condition func() bool) {
	for !condition() {
		sys.Yield()
	}
}

func awaitState(p sys.Process, states ...sys.State) {
	await(func() bool { return slices.Contains(states, p.State()) })
}

// start spawns a process and lets it run until it blocks in the kernel or exits.
func start(name string, body func()) sys.Process {
	p := sys.Spawn(name, body)
	awaitState(p, sys.Waiting, sys.Sleeping, sys.Exited)
	return p
}

func spawnEach(name string, n int, body func(i int)) []sys.Process {
	processes := make([]sys.Process, n)
	for i := range processes {
		processes[i] = sys.Spawn(fmt.Sprint(name, i), func() { body(i) })
	}
	return processes
}

func join(processes ...sys.Process) {
	for _, p := range processes {
		p.Join()
	}
}

// together runs n processes to their end. None starts until all exist.
func together(name string, n int, body func(i int)) {
	gate := sys.CreateSem("gate", 0)
	defer gate.Delete()
	processes := spawnEach(name, n, func(i int) {
		gate.Wait()
		body(i)
	})
	for range n {
		gate.Signal()
	}
	join(processes...)
}

// crowd is enough processes that some must always wait for a hart.
func crowd() int { return sys.Harts() + 2 }

// beforeDeadline is for a scene that must be set up before a timer fires. The
// scene reports whether it was, and is played with a longer timer until it is.
func beforeDeadline(scene func(timer time.Duration) bool) {
	for timer := 10 * time.Millisecond; !scene(timer); timer *= 2 {
	}
}

// newSem returns a semaphore that lasts as long as the test.
func newSem(t *testing.T, name string, count int) sys.Sem {
	s := sys.CreateSem(name, count)
	t.Cleanup(func() {
		sys.Audit()
		if err := caught(s.Delete); err != nil && !errors.Is(err, sys.ErrDeleted) {
			t.Error(err)
		}
	})
	return s
}

// caught returns the error that f panics with, if it does.
func caught(f func()) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = value.(error)
		}
	}()
	f()
	return nil
}

func expect[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// expectError also checks that the message has each of the words.
func expectError(t *testing.T, what string, got, want error, words ...string) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("%s: got error %v, want %v", what, got, want)
		return
	}
	for _, word := range words {
		if !strings.Contains(got.Error(), word) {
			t.Errorf("%s: the error %q does not mention %q", what, got, word)
		}
	}
}

func expectSem(t *testing.T, s sys.Sem, wantCount int, wantQueue ...sys.Process) {
	t.Helper()
	count, queue := s.Inspect()
	if count != wantCount || !slices.Equal(queue, wantQueue) {
		t.Errorf("%v: got count %d and queue %v, want %d and %v", s, count, queue, wantCount, wantQueue)
	}
}

// expectNoWakeup checks that the caller's wakeup-waiting bit is clear: its SLEEP
// must block until someone has seen it asleep.
func expectNoWakeup(t *testing.T) {
	t.Helper()
	me := sys.Self()
	var seen, woke atomic.Bool
	waker := sys.Spawn("waker", func() {
		await(func() bool { return woke.Load() || me.State() == sys.Sleeping })
		if !woke.Load() {
			seen.Store(true)
			sys.Wakeup(me)
		}
	})
	sys.Sleep()
	woke.Store(true)
	if !seen.Load() {
		t.Errorf("%v had a wakeup waiting", me)
	}
	waker.Join()
}

// call makes a kernel call without package sys and its checks.
func call(number abi.Call, a, b, c uintptr) abi.Result {
	value, _, errno := syscall.RawSyscall6(abi.Gate, uintptr(number), a, b, c, 0, 0)
	for -abi.Result(errno) == abi.Interrupted {
		// Syscall, unlike RawSyscall, lets the collector go on meanwhile.
		value, _, errno = syscall.Syscall(abi.Gate, uintptr(abi.CallContinue), 0, 0)
	}
	if errno != 0 {
		return -abi.Result(errno)
	}
	return abi.Result(value)
}

func gauge(g abi.Gauge) int { return int(call(abi.CallGauge, uintptr(g), 0, 0)) }

// A spinner is a process that repeats a step, with no kernel call of its own.
type spinner struct {
	sys.Process
	steps atomic.Int64
	quit  atomic.Bool
}

func spin(name string, step func()) *spinner {
	s := new(spinner)
	s.Process = sys.Spawn(name, func() {
		for !s.quit.Load() {
			step()
			s.steps.Add(1)
		}
	})
	return s
}

func (s *spinner) awaitStep() {
	before := s.steps.Load()
	await(func() bool { return s.steps.Load() > before })
}

func (s *spinner) stop() {
	s.quit.Store(true)
	s.Join()
}

func nothing() {}
