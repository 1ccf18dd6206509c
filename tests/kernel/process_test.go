//go:build riscv64

package kernel

import (
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

func TestMainIsTheFirstProcess(t *testing.T) {
	onMain(func() {
		expect(t, "its name", fmt.Sprint(sys.Self()), "main")
		expect(t, "its state", sys.Self().State(), sys.Running)
	})
}

func TestEachProcessHasATCBOfItsOwn(t *testing.T) {
	gate := newSem(t, "gate", 0)
	slots := map[int]bool{ownSlot(): true}
	var processes []sys.Process
	for range 10 {
		processes = append(processes, start("P", func() {
			slots[ownSlot()] = true
			gate.Wait()
		}))
	}
	expect(t, "TCBs", len(slots), len(processes)+1)
	for range processes {
		gate.Signal()
	}
	join(processes...)
}

func ownSlot() int {
	sys.Self() // the call below is refused to a goroutine that is not yet a process
	return abi.Handle(call(abi.CallSelf, 0, 0, 0)).Slot()
}

func TestStates(t *testing.T) {
	s := newSem(t, "s", 0)
	sleeper := start("sleeper", sys.Sleep)
	waiter := start("waiter", s.Wait)
	joiner := start("joiner", sleeper.Join)
	expect(t, "the caller", sys.Self().State(), sys.Running)
	expect(t, "in Sleep", sleeper.State(), sys.Sleeping)
	expect(t, "in Wait", waiter.State(), sys.Waiting)
	expect(t, "in Join", joiner.State(), sys.Waiting)
	s.Signal()
	sys.Wakeup(sleeper)
	for _, p := range []sys.Process{sleeper, waiter, joiner} {
		p.Join()
		expect(t, "after Join", p.State(), sys.Exited)
	}
	beforeDeadline(func(timer time.Duration) bool {
		p := sys.Spawn("delayed", func() { sys.Delay(timer) })
		defer p.Join()
		state := sys.Ready
		await(func() bool { state = p.State(); return state != sys.Ready && state != sys.Running })
		return state == sys.Waiting
	})
}

func TestStatesPrintAsTheirNames(t *testing.T) {
	got := fmt.Sprint(sys.Ready, sys.Running, sys.Waiting, sys.Sleeping, sys.Suspended, sys.Exited)
	expect(t, "the states", strings.ToLower(got), "ready running waiting sleeping suspended exited")
}

func TestAnyoneMayJoinAnyNumberOfTimes(t *testing.T) {
	finished := false
	target := start("target", func() {
		sys.Sleep()
		finished = true
	})
	var joiners []sys.Process
	for range 5 {
		joiners = append(joiners, start("joiner", func() {
			for range 3 {
				target.Join()
				expect(t, "finished", finished, true)
			}
		}))
	}
	sys.Wakeup(target)
	join(joiners...)
}

func TestChildOutlivesItsParent(t *testing.T) {
	var child sys.Process
	sys.Spawn("parent", func() { child = start("child", sys.Sleep) }).Join()
	expect(t, "the orphan", child.State(), sys.Sleeping)
	sys.Wakeup(child)
	child.Join()
}

func TestGoexitEndsAProcess(t *testing.T) {
	for range 20 {
		var log []string
		p := sys.Spawn("quitter", func() {
			defer func() { log = append(log, "deferred") }()
			runtime.Goexit()
			log = append(log, "went on")
		})
		p.Join()
		expect(t, "what it did", fmt.Sprint(log), "[deferred]")
		expect(t, "its state", p.State(), sys.Exited)
	}
}

func TestBodyMayLockAndUnlockItsThread(t *testing.T) {
	for _, body := range []func(){
		runtime.LockOSThread,
		func() { runtime.LockOSThread(); runtime.UnlockOSThread() },
	} {
		var self sys.Process
		p := sys.Spawn("locker", func() {
			body()
			time.Sleep(time.Millisecond)
			self = sys.Self()
		})
		p.Join()
		expect(t, "Self", self, p)
	}
}

func TestDelayLastsAtLeastItsTime(t *testing.T) {
	together("delayer", 6, func(i int) {
		d := time.Duration(6-i) * 3 * time.Millisecond
		began := time.Now()
		sys.Delay(d)
		if took := time.Since(began); took < d {
			t.Errorf("Delay(%v) took %v", d, took)
		}
	})
}

func TestDelayOfZeroOrLessDoesNotBlock(t *testing.T) {
	p := spin("delayer", func() {
		sys.Delay(0)
		sys.Delay(-time.Hour)
		sys.Delay(math.MinInt64)
	})
	for range 5 {
		p.awaitStep()
		if state := p.State(); state != sys.Ready && state != sys.Running {
			t.Errorf("it is %v", state)
		}
	}
	p.stop()
}

func TestWakeupEndsNoOtherKindOfWait(t *testing.T) {
	s := newSem(t, "s", 0)
	p := start("P", func() {
		s.Wait()
		sys.Sleep()
	})
	sys.Wakeup(p)
	expectSem(t, s, -1, p)
	s.Signal()
	p.Join() // the wakeup was kept for the Sleep
}

func TestWakeupOfOneself(t *testing.T) {
	sys.Wakeup(sys.Self())
	sys.Sleep()
	expectNoWakeup(t)
}

func TestStaleProcessHandleMissesTheSlotsNextOwner(t *testing.T) {
	// Processes come and go until one gets the slot of an earlier one.
	former := map[int]sys.Process{}
	for reused := false; !reused; {
		sys.Spawn("owner", func() {
			var old sys.Process
			if old, reused = former[ownSlot()]; reused {
				expect(t, "the handles are equal", old == sys.Self(), false)
				expect(t, "the old owner", old.State(), sys.Exited)
				old.Join()
				sys.Wakeup(old)
				expectNoWakeup(t) // neither that one, nor the one that the old owner left
			}
			former[ownSlot()] = sys.Self()
			sys.Wakeup(sys.Self())
		}).Join()
	}
}

func TestZeroProcessCountsAsExited(t *testing.T) {
	var nobody sys.Process
	expect(t, "its state", nobody.State(), sys.Exited)
	nobody.Join()
	sys.Wakeup(nobody)
	expectError(t, "Suspend", sys.Suspend(nobody), sys.ErrState)
	expectError(t, "Resume", sys.Resume(nobody), sys.ErrState)
	onMain(func() { expectNoWakeup(t) })
}

func TestGoroutineIsAdoptedByMain(t *testing.T) {
	s := newSem(t, "s", 0)
	self := make(chan sys.Process, 2)
	go func() {
		s.Wait()
		self <- sys.Self()
		time.Sleep(time.Millisecond) // Go would be free to move an ordinary goroutine here
		self <- sys.Self()
	}()
	var queue []sys.Process
	await(func() bool { _, queue = s.Inspect(); return len(queue) > 0 })
	adopted := queue[0]
	expectError(t, "Suspend by the goroutine that started it", sys.Suspend(adopted), sys.ErrNotParent)
	onMain(func() {
		expectError(t, "Suspend by main", sys.Suspend(adopted), nil)
		expectError(t, "Resume by main", sys.Resume(adopted), nil)
	})
	s.Signal()
	adopted.Join()
	expect(t, "Self", <-self, adopted)
	expect(t, "Self after a pause", <-self, adopted)
}

func TestAdoptedGoroutinesGiveTheirSlotsBack(t *testing.T) {
	self := make(chan sys.Process)
	sys.Self()
	before := gauge(abi.GaugeLocked)
	for range abi.MaxProcesses + 10 {
		go func() { self <- sys.Self() }()
		(<-self).Join()
	}
	if after := gauge(abi.GaugeLocked); after > before {
		t.Errorf("%d TCBs were held before, and %d after", before, after)
	}
}

func TestAssert(t *testing.T) {
	sys.Assert(true, "never %s", "shown")
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "3 is not four") {
			t.Errorf("a failed Assert panicked with %q", message)
		}
	}()
	sys.Assert(false, "%d is not %s", 3, "four")
}
