//go:build !riscv64

package sem

import (
	"flag"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Every run draws the same cases, unless -rapid.seed says otherwise.
func init() {
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.nofailfile", "true")
	flag.Set("rapid.steps", "200")
	flag.Set("rapid.shrinktime", "3s")
}

const processes = 6

// A plainSem is a semaphore as the lecture describes it.
type plainSem struct {
	handle  abi.Handle
	passes  int32
	waiters []sched.PID
	deleted bool
}

// A bench makes random calls on one hart, whose switches only change its PID,
// and the same calls on plainSems.
type bench struct {
	h        *sched.Hart
	sems     []*plainSem // the deleted too
	waitsOn  map[sched.PID]*plainSem
	deadline map[sched.PID]virt.Time
	owed     map[sched.PID]abi.Result // for a wait that is over, until the waiter runs
}

func newBench() *bench {
	clear(Table[:])
	clear(sched.Table[:])
	unused.list, unused.fresh, sched.RL.Head = 0, 0, sched.None
	sched.Clock.Virtual, sched.Clock.Now = true, 0
	Init()
	b := &bench{new(sched.Hart), []*plainSem{{deleted: true}},
		map[sched.PID]*plainSem{}, map[sched.PID]virt.Time{}, map[sched.PID]abi.Result{}}
	for p := sched.Main; p <= processes; p++ {
		p.TCB().PID, p.TCB().Handle = p, abi.Handle(p)
		b.h.Launch(p.TCB())
	}
	b.h.Dispatch()
	return b
}

func expect(t *rapid.T, got, want abi.Result) {
	t.Helper()
	if got != want {
		t.Fatalf("got result %d, want %d", got, want)
	}
}

// pick draws a semaphore, and says what a call on it should return at best.
func (b *bench) pick(t *rapid.T) (*plainSem, abi.Result) {
	s := b.sems[len(b.sems)-1-rapid.IntRange(0, min(len(b.sems)-1, 3)).Draw(t, "age")]
	if s.deleted {
		return s, abi.Deleted
	}
	return s, abi.OK
}

func (b *bench) release(s *plainSem, p sched.PID, r abi.Result) {
	s.waiters = slices.DeleteFunc(s.waiters, func(q sched.PID) bool { return q == p })
	b.owed[p] = r
	delete(b.waitsOn, p)
}

// switched does what package sys does after a switch, until a process can go on.
func (b *bench) switched(t *rapid.T) {
	for {
		p, r := b.h.PID, abi.Result(b.h.Self().Stateword.X[riscv64.A0])
		if r == abi.Interrupted {
			if s := b.waitsOn[p]; s != nil && b.deadline[p] <= sched.Clock.Now {
				b.release(s, p, abi.TimedOut)
			}
			Expire(b.h)
			if r = b.h.Continue(); b.h.PID != p {
				continue
			}
		}
		if b.waitsOn[p] != nil {
			t.Fatalf("%d goes on, but should wait", p)
		}
		expect(t, r, b.owed[p])
		delete(b.owed, p)
		return
	}
}

func (b *bench) Create(t *rapid.T) {
	count := rapid.SampledFrom([]int32{0, 1, 2, abi.MaxCount}).Draw(t, "count")
	r := Create(b.h, &abi.Name{}, int64(count))
	if r < 0 || slices.ContainsFunc(b.sems, func(s *plainSem) bool { return s.handle == abi.Handle(r) }) {
		t.Fatalf("%#x is no new handle", r)
	}
	b.sems = append(b.sems, &plainSem{handle: abi.Handle(r), passes: count})
}

func (b *bench) Delete(t *rapid.T) {
	s, want := b.pick(t)
	expect(t, Delete(b.h, s.handle), want)
	for s.deleted = true; len(s.waiters) > 0; {
		b.release(s, s.waiters[0], abi.Deleted)
	}
}

func (b *bench) Wait(t *rapid.T) { b.wait(t, virt.Never) }
func (b *bench) WaitFor(t *rapid.T) {
	b.wait(t, sched.Clock.Now+rapid.SampledFrom([]virt.Time{1, 3}).Draw(t, "time"))
}

func (b *bench) wait(t *rapid.T, deadline virt.Time) {
	s, want := b.pick(t)
	if s.deleted || s.passes > 0 {
		s.passes--
		expect(t, Wait(b.h, s.handle, deadline), want)
		return
	}
	if len(b.waitsOn) == processes-1 {
		t.Skip("the hart would idle")
	}
	p := b.h.PID
	s.waiters, b.waitsOn[p], b.deadline[p] = append(s.waiters, p), s, deadline
	Wait(b.h, s.handle, deadline)
	b.switched(t)
}

func (b *bench) TryWait(t *rapid.T) {
	s, want := b.pick(t)
	if s.passes > 0 {
		s.passes--
	} else if !s.deleted {
		want = abi.TimedOut
	}
	expect(t, TryWait(b.h, s.handle, abi.EventTryWait), want)
}

func (b *bench) Signal(t *rapid.T) {
	s, want := b.pick(t)
	switch {
	case s.deleted:
	case len(s.waiters) > 0:
		b.release(s, s.waiters[0], abi.OK)
	case s.passes == abi.MaxCount:
		want = abi.BadCount
	default:
		s.passes++
	}
	expect(t, Signal(b.h, s.handle), want)
}

// Tick lets time pass, and lends a hart to a process, whose time need not be up.
func (b *bench) Tick(t *rapid.T) {
	sched.Clock.Now++
	b.h.Rouse(sched.PID(rapid.IntRange(1, processes).Draw(t, "p")))
}

func (b *bench) Yield(t *rapid.T) {
	if sched.RL.Head == sched.None {
		t.Skip("there would be no switch")
	}
	b.h.Yield()
	b.switched(t)
}

func (b *bench) Check(t *rapid.T) {
	Audit()
	for _, s := range b.sems {
		var queue, want abi.Queue
		for i, p := range s.waiters {
			want[i] = p.TCB().Handle
		}
		count, ok := Inspect(b.h, s.handle, &queue)
		if ok == s.deleted || ok && (count != s.passes-int32(len(s.waiters)) || queue != want) {
			t.Fatalf("got count %d and queue %d (exists: %v), want %+v", count, queue[:processes], ok, *s)
		}
	}
}

func TestSemaphoresAgreeWithPlainOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) { t.Repeat(rapid.StateMachineActions(newBench())) })
}

// Whichever SCBs are deleted from a full table, just as many can be created again.
func TestFullTableLosesNoSCB(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h := newBench().h
		fill := func() (made []abi.Handle) {
			for r := Create(h, &abi.Name{}, 0); r != abi.Full; r = Create(h, &abi.Name{}, 0) {
				made = append(made, abi.Handle(r))
			}
			return made
		}
		all := fill()
		doomed := rapid.SliceOfDistinct(rapid.SampledFrom(all), rapid.ID).Draw(t, "doomed")
		for _, s := range doomed {
			expect(t, Delete(h, s), abi.OK)
			expect(t, Delete(h, s), abi.Deleted)
		}
		if again := fill(); len(all) != abi.MaxSems-1 || len(again) != len(doomed) {
			t.Fatalf("made %d, deleted %d, and made %d again", len(all), len(doomed), len(again))
		}
	})
}
