//go:build !riscv64

package sched_test

import (
	"cmp"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
	"pvos/sem"
)

type plainProcess struct {
	handle         abi.Handle
	own, effective sched.Priority
	awaits         *plainMutex
	expires        virt.Time
}

type plainMutex struct {
	handle  abi.Handle
	owner   *plainProcess
	waiters []*plainProcess // oldest first
}

// A bench makes random calls on one hart, whose switches only change its PID. Its
// model of them works every priority out from nothing after each call.
type bench struct {
	h         *sched.Hart
	processes []*plainProcess // those alive
	mutexes   []*plainMutex
	running   *plainProcess
	ready     []*plainProcess // oldest first
}

func newBench(t *rapid.T) *bench {
	b := &bench{h: sched.Reset()}
	for range 7 {
		b.spawn()
	}
	b.h.Dispatch()
	b.dispatch()
	b.h.SetPriority(1) // as in a program that uses priorities
	b.h.SetPriority(0)
	for range 5 {
		b.mutexes = append(b.mutexes, b.create())
	}
	t.Cleanup(func() {
		for _, m := range b.mutexes {
			sem.DeleteMutex(b.h, m.handle)
		}
		sched.Reset()
	})
	return b
}

func (b *bench) spawn() {
	tcb := sched.NewThread()
	p := &plainProcess{handle: abi.Handle(b.h.Adopt(tcb, &abi.Name{}))}
	b.h.Launch(tcb)
	b.processes, b.ready = append(b.processes, p), append(b.ready, p)
}

func (b *bench) create() *plainMutex {
	return &plainMutex{handle: abi.Handle(sem.CreateMutex(b.h, &abi.Name{}))}
}

func inTurn(list []*plainProcess) []*plainProcess {
	return slices.SortedStableFunc(slices.Values(list), func(p, q *plainProcess) int { return cmp.Compare(q.effective, p.effective) })
}

func without(list []*plainProcess, p *plainProcess) []*plainProcess {
	return slices.DeleteFunc(list, func(q *plainProcess) bool { return q == p })
}

func handles(list []*plainProcess) (all []abi.Handle) {
	for _, p := range list {
		all = append(all, p.handle)
	}
	return all
}

// reckon gives each process the highest own priority of all that wait for it, however far back.
func (b *bench) reckon() {
	due := map[*plainProcess]sched.Priority{}
	for _, p := range b.processes {
		due[p] = p.own
	}
	for _, p := range b.processes {
		for q, steps := p, 0; q.awaits != nil && steps < len(b.processes); steps++ {
			q = q.awaits.owner
			due[q] = max(due[q], p.own)
		}
	}
	for _, p := range b.processes {
		if p.effective != due[p] && slices.Contains(b.ready, p) {
			b.ready = append(without(b.ready, p), p)
		}
		p.effective = due[p]
	}
}

func (b *bench) dispatch() {
	b.reckon()
	b.running = inTurn(b.ready)[0]
	b.ready = without(b.ready, b.running)
}

func (b *bench) requeue() {
	b.ready = append(b.ready, b.running)
	b.dispatch()
}

// leave is the end of a call that does not block, in the kernel and in the model.
func (b *bench) leave() {
	if b.h.Outranked {
		b.h.Preempt(abi.OK)
	}
	if b.reckon(); len(b.ready) > 0 && inTurn(b.ready)[0].effective > b.running.effective {
		b.requeue()
	}
}

func (b *bench) release(p *plainProcess) {
	p.awaits.waiters, p.awaits = without(p.awaits.waiters, p), nil
	b.ready = append(b.ready, p)
}

func (b *bench) needAnother(t *rapid.T) {
	if len(b.ready) == 0 {
		t.Skip("the hart would idle")
	}
}

func expect(t *rapid.T, got, want abi.Result) {
	t.Helper()
	if got != want {
		t.Fatalf("got result %d, want %d", got, want)
	}
}

func (b *bench) pick(t *rapid.T) *plainMutex { return rapid.SampledFrom(b.mutexes).Draw(t, "mutex") }

func (b *bench) SetPriority(t *rapid.T) {
	b.running.own = rapid.SampledFrom([]sched.Priority{0, 1, -1, 2, -2, abi.MinPriority, abi.MaxPriority}).Draw(t, "priority")
	expect(t, b.h.SetPriority(int64(b.running.own)), abi.OK)
	b.leave()
}

func (b *bench) Lock(t *rapid.T)    { b.lock(t, virt.Never) }
func (b *bench) LockFor(t *rapid.T) { b.lock(t, sched.Clock.Now+2) }
func (b *bench) TryLock(t *rapid.T) { b.lock(t, sem.NoWait) }

func (b *bench) lock(t *rapid.T, expires virt.Time) {
	switch m := b.pick(t); {
	case m.owner == nil:
		m.owner = b.running
		expect(t, sem.Lock(b.h, m.handle, expires), abi.OK)
	case expires == sem.NoWait:
		expect(t, sem.Lock(b.h, m.handle, expires), abi.TimedOut)
	default:
		b.needAnother(t)
		sem.Lock(b.h, m.handle, expires)
		m.waiters, b.running.awaits, b.running.expires = append(m.waiters, b.running), m, expires
		b.dispatch()
	}
}

func (b *bench) Unlock(t *rapid.T) {
	m := b.pick(t)
	if m.owner != b.running {
		expect(t, sem.Unlock(b.h, m.handle), abi.NotOwner)
		return
	}
	expect(t, sem.Unlock(b.h, m.handle), abi.OK)
	if m.owner = nil; len(m.waiters) > 0 {
		m.owner = inTurn(m.waiters)[0]
		b.release(m.owner)
	}
	b.leave()
}

// rarely lets long chains grow.
func rarely(t *rapid.T) {
	if rapid.IntRange(0, 5).Draw(t, "dice") != 3 {
		t.Skip("not now")
	}
}

func (b *bench) Delete(t *rapid.T) {
	rarely(t)
	m := b.pick(t)
	expect(t, sem.DeleteMutex(b.h, m.handle), abi.OK)
	for len(m.waiters) > 0 {
		b.release(m.waiters[0])
	}
	*m = *b.create()
	b.leave()
}

// Exit also gives the TCB to a new process.
func (b *bench) Exit(t *rapid.T) {
	rarely(t)
	b.needAnother(t)
	if b.h.PID == sched.Main {
		t.Skip("main outlives all")
	}
	b.h.EndThread()
	b.processes = without(b.processes, b.running)
	b.dispatch()
	b.spawn()
	b.leave()
}

// Tick lends the hart to a waiter with a time limit, whose time need not be up.
func (b *bench) Tick(t *rapid.T) {
	p := rapid.SampledFrom(b.processes).Draw(t, "waiter")
	if p.awaits == nil || p.expires == virt.Never {
		t.Skip("it has no time limit")
	}
	sched.Clock.Now++
	if b.h.Rouse(sched.PID(p.handle.Slot())); b.h.Outranked {
		b.h.Preempt(abi.OK)
	}
	if b.h.Self().Handle != p.handle {
		t.Fatal("the waiter did not get the hart at once")
	}
	b.ready = append(b.ready, b.running)
	sem.Expire(b.h)
	result := b.h.Continue()
	if p.expires > sched.Clock.Now {
		b.dispatch()
		return
	}
	expect(t, result, abi.TimedOut)
	b.release(p)
	b.running, b.ready = p, without(b.ready, p)
	b.leave()
}

func (b *bench) Yield(t *rapid.T) {
	b.needAnother(t)
	b.h.Yield()
	b.requeue()
}

func (b *bench) Check(t *rapid.T) {
	for _, p := range b.processes {
		if own, effective := sched.Table[p.handle.Slot()].Priority(); own != p.own || effective != p.effective {
			t.Fatalf("%#x has priorities %d and %d, want %d and %d", p.handle, own, effective, p.own, p.effective)
		}
	}
	var list abi.Queue
	got, want := append([]abi.Handle{b.h.Self().Handle}, list[:sched.ReadyList(&list)]...), append([]*plainProcess{b.running}, inTurn(b.ready)...)
	if !slices.Equal(got, handles(want)) {
		t.Fatalf("the running and the ready are %#x, want %#x", got, handles(want))
	}
	for _, m := range b.mutexes {
		if want = nil; m.owner != nil {
			want = append([]*plainProcess{m.owner}, inTurn(m.waiters)...)
		}
		if n, _ := sem.InspectMutex(m.handle, &list); !slices.Equal(list[:n], handles(want)) {
			t.Fatalf("the owner and the waiters are %#x, want %#x", list[:n], handles(want))
		}
	}
	sem.Audit()
	sched.Audit()
}

func TestPrioritiesAndMutexesAgreeWithPlainOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		b := newBench(t)
		for range 8 {
			t.Repeat(rapid.StateMachineActions(b))
		}
	})
}
