package trace

import (
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/image"
)

const mutexSlot = abi.MaxSems + 1

func (t *tape) lock(thread int, waits bool) {
	e := abi.Event{Kind: abi.EventLock, Object: handle(mutexSlot), PC: 2}
	if waits {
		e.Count = 1
		defer t.do(thread, abi.Event{Kind: abi.EventBlock, Count: int32(abi.OnMutex)})
	}
	t.do(thread, e)
}

func (t *tape) rank(thread int, priority int32) {
	t.do(thread, abi.Event{Kind: abi.EventSetPriority, Count: priority})
	t.do(thread, abi.Event{Kind: abi.EventPriority, Count: priority})
}

// contention has L own m, for which A, B and C wait in that order.
func contention(o Options) *tape {
	t := newTape(o)
	t.start(1, "L")
	t.create(1, mutexSlot, "m", 0)
	t.lock(1, false)
	for i, priority := range []int32{0, 5, 5} {
		t.start(2*i+2, string(rune('A'+i)))
		t.rank(2*i+2, priority)
		if t.lock(2*i+2, true); i == 1 {
			t.do(1, abi.Event{Kind: abi.EventInherit, Other: handle(4), Count: 5})
		}
	}
	return t
}

func TestMutexQueueAndDonorFollowPriorities(t *testing.T) {
	tp := contention(Options{})
	tp.expect(t, "L:running, L@5 from B, A:waiting m, B:waiting m, B@5, C:waiting m, C@5, m=L, m<B, m<C, m<A")

	// The kernel records no change of L's priority here.
	tp.do(4, abi.Event{Kind: abi.EventTimeout, Object: handle(mutexSlot), Result: abi.TimedOut})
	tp.move(4, abi.EventExit, abi.EventGone)
	tp.rank(1, -3)
	tp.expect(t, "L:running, L@5 from C, A:waiting m, C:waiting m, C@5, m=L, m<C, m<A")

	// A lab's kernel may choose the wrong waiter.
	tp.do(1, abi.Event{Kind: abi.EventUnlock, Object: handle(mutexSlot)})
	tp.do(1, abi.Event{Kind: abi.EventWake, Object: handle(mutexSlot), Other: handle(2)})
	tp.move(2, abi.EventReady)
	tp.do(1, abi.Event{Kind: abi.EventInherit, Count: -3})
	tp.expect(t, "L:running, L@-3, A:ready, C:waiting m, C@5, RL<A, m=A, m<C")
}

func TestRLIsInOrderOfPriority(t *testing.T) {
	tp := newTape(Options{})
	for i, priority := range []int32{0, 2, 0, 2} {
		tp.start(i+1, string(rune('A'+i)))
		tp.do(i+1, abi.Event{Kind: abi.EventPriority, Count: priority})
		tp.move(i+1, abi.EventReady)
	}
	const all = "A:ready, B:ready, C:ready, D:ready, "
	tp.expect(t, all+"RL<B, RL<D, RL<A, RL<C")
	tp.do(3, abi.Event{Kind: abi.EventPriority, Count: 7})
	tp.do(2, abi.Event{Kind: abi.EventPriority, Count: 0})
	tp.expect(t, all+"RL<C, RL<D, RL<A, RL<B")
}

// collision has A spin on RL, whose lock a thread of Go's runtime has on hart 0.
func collision() *tape {
	const rl, scbs, scbSize = 0x100, 0x1000, 64
	t := newTape(Options{Keep: 100, SymbolAt: func(at abi.Addr) (image.Symbol, bool) {
		if at < scbs {
			return image.Symbol{Name: "pvos/sched.RL", Addr: rl, Size: 16}, true
		}
		return image.Symbol{Name: "pvos/sem.Table", Addr: scbs, Size: abi.MaxSems * scbSize}, true
	}})
	t.start(1, "A")
	t.create(1, 3, "s", 0)
	t.move(2, abi.EventReady, abi.EventDispatch)
	t.do(2, abi.Event{Kind: abi.EventAcquire, Object: rl})
	t.do(1, abi.Event{Kind: abi.EventAcquire, Object: scbs + 3*scbSize + 8})
	t.do(1, abi.Event{Kind: abi.EventSpin, Object: rl})
	t.do(2, abi.Event{Kind: abi.EventRelease, Object: rl})
	t.do(1, abi.Event{Kind: abi.EventAcquire, Object: rl})
	t.drain()
	return t
}

func TestHiddenThreadsLockIsShownOnlyWhenItIsInTheWay(t *testing.T) {
	want := []string{
		"A:running, hart 1 holds s, s=0",
		"A:running, hart 0 holds RL, hart 1 spins on RL, holding s, s=0",
		"A:running, hart 1 spins on RL, holding s, s=0",
		"A:running, hart 1 holds s, RL, s=0",
	}
	state := newState()
	for step := range collision().recorder.kept() {
		for _, c := range step.Changes {
			state.apply(c)
		}
		if step.Actor == nil {
			if got := summary(state); got != want[0] {
				t.Errorf("the state is\n%s; want\n%s", got, want[0])
			}
			want = want[1:]
		}
	}
	if len(want) > 0 {
		t.Errorf("no step leads to %q", want)
	}
}
