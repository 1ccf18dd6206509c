//go:build riscv64

package kernel

import (
	"errors"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"pvos/sys"
)

func suspend(t *testing.T, p sys.Process) {
	t.Helper()
	expectError(t, "Suspend", sys.Suspend(p), nil)
	expect(t, "after Suspend", p.State(), sys.Suspended)
}

func resume(t *testing.T, p sys.Process) {
	t.Helper()
	expectError(t, "Resume", sys.Resume(p), nil)
}

// giveEveryoneATurn returns once a process that joined RL after all those now on
// it has run, and the timer has fired.
func giveEveryoneATurn() {
	sys.Spawn("last", func() { sys.Delay(time.Millisecond) }).Join()
}

// freezeDuring suspends s while f runs, and checks that it takes no step.
func (s *spinner) freezeDuring(t *testing.T, f func()) {
	t.Helper()
	suspend(t, s.Process)
	steps := s.steps.Load()
	f()
	expect(t, "steps while suspended", s.steps.Load()-steps, 0)
	resume(t, s.Process)
}

func TestSuspendStopsASpinnerAtOnce(t *testing.T) {
	s := spin("spinner", nothing)
	for range 10 {
		s.awaitStep()
		s.freezeDuring(t, giveEveryoneATurn)
	}
	s.stop()
}

func TestSuspendStraightAfterSpawn(t *testing.T) {
	for range 10 {
		s := spin("newborn", nothing)
		s.freezeDuring(t, giveEveryoneATurn)
		s.stop()
	}
}

func TestOnlyAncestorsSuspendAndResume(t *testing.T) {
	me := sys.Self()
	child := start("child", sys.Sleep)
	refused := func(who string, p sys.Process) {
		expectError(t, "Suspend of "+who, sys.Suspend(p), sys.ErrNotParent)
		expectError(t, "Resume of "+who, sys.Resume(p), sys.ErrNotParent)
	}
	trespass := func() {
		refused("a sibling", child)
		refused("a parent", me)
		refused("oneself", sys.Self())
	}
	sys.Spawn("sibling", trespass).Join()
	expect(t, "the child", child.State(), sys.Sleeping)
	suspend(t, child)
	sys.Spawn("sibling", trespass).Join()
	expect(t, "the child", child.State(), sys.Suspended)
	onMain(func() { resume(t, child) }) // a grandparent
	sys.Wakeup(child)
	child.Join()
}

func TestAncestryOutlivesTheProcessesBetween(t *testing.T) {
	var heir sys.Process
	var parentSlot int
	sys.Spawn("child", func() {
		sys.Spawn("grandchild", func() {
			parentSlot = ownSlot()
			heir = start("heir", sys.Sleep)
		}).Join()
	}).Join()
	suspend(t, heir)
	resume(t, heir)

	// Whoever gets the dead parent's slot does not get its rights. Strangers come
	// two deep, so that one has it whichever freed slot the kernel takes first.
	reused := false
	try := func() {
		reused = reused || ownSlot() == parentSlot
		expectError(t, "Suspend by a stranger", sys.Suspend(heir), sys.ErrNotParent)
	}
	for !reused {
		sys.Spawn("stranger", func() {
			try()
			sys.Spawn("stranger's child", try).Join()
		}).Join()
	}
	sys.Wakeup(heir)
	heir.Join()
}

func TestSuspendAndResumeInTheWrongState(t *testing.T) {
	p := start("P", sys.Sleep)
	expectError(t, "Resume before Suspend", sys.Resume(p), sys.ErrState)
	suspend(t, p)
	expectError(t, "a second Suspend", sys.Suspend(p), sys.ErrState)
	resume(t, p)
	expectError(t, "a second Resume", sys.Resume(p), sys.ErrState)
	sys.Wakeup(p)
	p.Join()

	next := start("next", sys.Sleep) // may well have P's slot
	expectError(t, "Suspend after the exit", sys.Suspend(p), sys.ErrState)
	expectError(t, "Resume after the exit", sys.Resume(p), sys.ErrState)
	expect(t, "the next process", next.State(), sys.Sleeping)
	sys.Wakeup(next)
	next.Join()
}

func TestSuspendedProcessKeepsWhatEndsItsWait(t *testing.T) {
	scene := func(name string, wait func(), end func(sys.Process)) {
		var wentOn atomic.Bool
		p := start(name, func() {
			wait()
			wentOn.Store(true)
		})
		suspend(t, p)
		end(p)
		giveEveryoneATurn()
		expect(t, name+": its state", p.State(), sys.Suspended)
		expect(t, name+": it went on", wentOn.Load(), false)
		resume(t, p)
		p.Join()
	}
	s := newSem(t, "s", 0)
	scene("pass", s.Wait, func(sys.Process) {
		s.Signal()
		expect(t, "the pass can be stolen", s.TryWait(), false)
		expectSem(t, s, 0)
	})
	scene("wakeup", sys.Sleep, sys.Wakeup)
	other := start("other", sys.Sleep)
	scene("exit", other.Join, func(sys.Process) {
		sys.Wakeup(other)
		other.Join()
	})
	scene("deletion", func() { expectError(t, "WaitFor", s.WaitFor(time.Hour), sys.ErrDeleted) },
		func(sys.Process) { s.Delete() })
}

func TestSuspendedWaiterStillTimesOut(t *testing.T) {
	beforeDeadline(func(timer time.Duration) bool {
		s := newSem(t, "s", 0)
		var wentOn atomic.Bool
		p := start("waiter", func() {
			expectError(t, "WaitFor", s.WaitFor(timer), sys.ErrTimeout)
			wentOn.Store(true)
		})
		defer p.Join()
		if sys.Suspend(p) != nil {
			return false
		}
		defer resume(t, p)
		if count, _ := s.Inspect(); count == 0 {
			return false
		}
		await(func() bool { count, _ := s.Inspect(); return count == 0 })
		giveEveryoneATurn()
		expect(t, "it went on", wentOn.Load(), false)
		return true
	})
}

func TestSuspendLeavesDescendantsRunning(t *testing.T) {
	var child *spinner
	parent := start("parent", func() {
		child = spin("child", sys.Yield)
		sys.Sleep()
	})
	suspend(t, parent)
	child.awaitStep()
	child.stop()
	resume(t, parent)
	sys.Wakeup(parent)
	parent.Join()
}

// These bodies have none of the program's own code left to stop at.
func TestSuspendedProcessDoesNotExit(t *testing.T) {
	for name, body := range map[string]func(){
		"by returning": sys.Sleep,
		"by Goexit": func() {
			defer sys.Sleep()
			runtime.Goexit()
		},
	} {
		p := start(name, body)
		suspend(t, p)
		sys.Wakeup(p)
		giveEveryoneATurn()
		expect(t, "one that would exit "+name, p.State(), sys.Suspended)
		resume(t, p)
		p.Join()
	}
}

func TestSuspendRacesWithExit(t *testing.T) {
	for round := range 100 {
		p := sys.Spawn("brief", func() { dawdle(round * 20) })
		if round%2 == 0 {
			sys.Yield()
		}
		if err := sys.Suspend(p); err != nil {
			expectError(t, "Suspend", err, sys.ErrState)
			expect(t, "the state of one that was refused", p.State(), sys.Exited)
		} else {
			expect(t, "after Suspend", p.State(), sys.Suspended)
			resume(t, p)
		}
		p.Join()
	}
}

func TestTwoAncestorsRaceToSuspend(t *testing.T) {
	for range 20 {
		var target sys.Process
		var results [2]error
		parent := start("parent", func() {
			target = sys.Spawn("target", sys.Sleep)
			sys.Sleep()
			results[0] = sys.Suspend(target)
		})
		sys.Wakeup(parent)
		results[1] = sys.Suspend(target)
		parent.Join()
		if (results[0] == nil) == (results[1] == nil) {
			t.Errorf("exactly one should succeed: %v", results)
		}
		expectError(t, "the loser", errors.Join(results[:]...), sys.ErrState)
		resume(t, target)
		sys.Wakeup(target)
		target.Join()
	}
}
