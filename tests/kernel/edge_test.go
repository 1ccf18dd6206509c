//go:build riscv64

package kernel

import (
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"pvos/sys"
)

// Faults that other kernels have shipped.

// The signal races with the wait, so that it lands before, during and after the
// waiter's switch. Two harts on one TCB would each count the pass.
func TestEdgeSignalDuringTheWaitersSwitch(t *testing.T) {
	const rounds = 3000
	s := newSem(t, "s", 0)
	var announced, passes atomic.Int64
	waiter := sys.Spawn("waiter", func() {
		for n := range int64(rounds) {
			announced.Add(1)
			s.Wait()
			expect(t, "passes", passes.Add(1), n+1)
		}
	})
	for n := range int64(rounds) {
		for tries := 1; announced.Load() == n; tries++ {
			if tries%200 == 0 {
				sys.Yield()
			}
		}
		dawdle(int(n % 200))
		s.Signal()
	}
	waiter.Join()
	expectSem(t, s, 0)
}

// dawdle passes time with no kernel call.
func dawdle(steps int) {
	var n atomic.Int32
	for range steps {
		n.Add(1)
	}
}

// With one process more than harts, every Yield takes the process that another
// hart has only just put down.
func TestEdgeHartsPickEachOthersOutgoingProcess(t *testing.T) {
	const yields = 2000
	var total atomic.Int64
	together("yielder", sys.Harts()+1, func(int) {
		me := sys.Self()
		for range yields {
			sys.Yield()
			total.Add(1)
		}
		expect(t, "Self", sys.Self(), me)
		sys.Audit()
	})
	expect(t, "yields", int(total.Load()), (sys.Harts()+1)*yields)
}

// The waiter is readied just as its hart goes idle, and the signaller keeps its
// own hart. Only the IPI can then start the waiter elsewhere. A tick of the
// signaller's hart would start it there, and such a round does not count.
func TestEdgeReadyWhileAHartGoesIdle(t *testing.T) {
	if sys.Harts() == 1 {
		t.Skip("one hart cannot idle while a process runs")
	}
	s := newSem(t, "s", 0)
	var ranOn atomic.Int32
	waiter := sys.Spawn("waiter", func() {
		for s.WaitFor(sys.Forever) == nil {
			ranOn.Store(int32(sys.Hart()))
		}
	})
	for round, elsewhere := 0, 0; elsewhere < 100; round++ {
		ranOn.Store(-1)
		dawdle(round % 50 * 10)
		here := int32(sys.Hart())
		s.Signal()
		sys.Audit()
		for ranOn.Load() < 0 {
		}
		if ranOn.Load() != here {
			elsewhere++
		}
	}
	expect(t, "a pass is left", s.TryWait(), false)
	s.Delete()
	waiter.Join()
}

// The timeout grows when it wins and shrinks when it loses, so on any host it
// settles where the two coincide.
func TestEdgeTimeoutAndSignalCoincide(t *testing.T) {
	s, begin, end := newSem(t, "s", 0), newSem(t, "begin", 0), newSem(t, "end", 0)
	signaller := sys.Spawn("signaller", func() {
		for begin.WaitFor(sys.Forever) == nil {
			sys.Delay(100 * time.Microsecond)
			s.Signal()
			end.Signal()
		}
	})
	timeout := 100 * time.Microsecond
	for passed, expired := 0, 0; min(passed, expired) < 150; {
		begin.Signal()
		err := s.WaitFor(timeout)
		end.Wait()
		if err == nil {
			passed++
			timeout -= timeout / 8
			expectSem(t, s, 0)
		} else {
			expired++
			timeout += timeout/8 + 1
			expectError(t, "WaitFor", err, sys.ErrTimeout)
			expectSem(t, s, 1)
			s.TryWait()
		}
	}
	begin.Delete()
	signaller.Join()
}

func TestEdgeTimeoutLeavesTheQueueInOrder(t *testing.T) {
	for place, name := range []string{"head", "middle", "tail"} {
		t.Run(name, func(t *testing.T) {
			beforeDeadline(func(timer time.Duration) bool { return timeOutAt(t, place, timer) })
		})
	}
}

// timeOutAt reports whether all three waiters were queued before one timed out.
func timeOutAt(t *testing.T, place int, timer time.Duration) bool {
	s := newSem(t, "s", 0)
	var queue []sys.Process
	for i := range 3 {
		body := s.Wait
		if i == place {
			body = func() { expectError(t, "WaitFor", s.WaitFor(timer), sys.ErrTimeout) }
		}
		queue = append(queue, start(fmt.Sprint("P", i), body))
	}
	count, _ := s.Inspect()

	queue[place].Join()
	queue = slices.Delete(queue, place, place+1)
	expectSem(t, s, -2, queue...)
	queue = append(queue, start("newcomer", s.Wait))
	for i, p := range queue {
		expectSem(t, s, i-len(queue), queue[i:]...)
		s.Signal()
		p.Join()
	}
	return count == -3
}

func TestEdgeSuspendedWaiterKeepsItsPlace(t *testing.T) {
	s := newSem(t, "s", 0)
	queue := []sys.Process{start("head", s.Wait), start("middle", s.Wait), start("tail", s.Wait)}
	for _, p := range queue {
		suspend(t, p)
		expectSem(t, s, -3, queue...)
		resume(t, p)
		expectSem(t, s, -3, queue...)
		expect(t, "after Resume", p.State(), sys.Waiting)
	}
	for _, p := range queue {
		s.Signal()
		p.Join()
	}
}

// The deletion races with waiters that are still arriving.
func TestEdgeNoWaiterPassesADeletedSemaphore(t *testing.T) {
	for round := range 40 {
		s := sys.CreateSem("doomed", 0)
		waiters := spawnEach("waiter", 4, func(int) { expectError(t, "Wait", caught(s.Wait), sys.ErrDeleted) })
		await(func() bool { count, _ := s.Inspect(); return -count >= round%5 })
		s.Delete()
		heir := sys.CreateSem("heir", 4)
		join(waiters...)
		expectSem(t, heir, 4)
		heir.Delete()
	}
}

// With the table full, the old semaphore's slot is sure to have a new owner.
func TestEdgeStaleHandleMissesTheSlotsNextOwner(t *testing.T) {
	old := sys.CreateSem("old", 1)
	old.Delete()
	heirs := fillSemTable(t)
	expectDeleted(t, old)
	for _, s := range heirs {
		expectSem(t, s, 1)
	}
}
