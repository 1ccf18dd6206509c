//go:build riscv64

package kernel

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"pvos/sys"
)

// runAt gives the test's own process a priority until the test ends.
func runAt(t *testing.T, priority int) {
	sys.SetPriority(priority)
	t.Cleanup(func() { sys.SetPriority(0) })
}

// doze is await for a condition that a less urgent process brings about. On a
// slow hart a short delay is over before that process has begun.
func doze(condition func() bool) {
	for d := 100 * time.Microsecond; !condition(); d = min(2*d, 20*time.Millisecond) {
		sys.Delay(d)
	}
}

func dozeUntil(p sys.Process, states ...sys.State) {
	doze(func() bool { return slices.Contains(states, p.State()) })
}

// newMutex returns a mutex that lasts as long as the test.
func newMutex(t *testing.T, name string) sys.Mutex {
	m := sys.CreateMutex(name)
	t.Cleanup(func() {
		sys.Audit()
		if err := caught(m.Delete); err != nil && !errors.Is(err, sys.ErrDeleted) {
			t.Error(err)
		}
	})
	return m
}

// A puppet is a process that sleeps until it is given a job.
type puppet struct {
	sys.Process
	job atomic.Pointer[func()] // nil again when it is done
	err error                  // of its latest lockFor
}

// newPuppet returns a puppet that ends with the test. Make the mutexes after it,
// so that they are deleted first and end its waits.
func newPuppet(t *testing.T, name string, priority int) *puppet {
	p := new(puppet)
	p.Process = sys.SpawnAt(name, priority, func() {
		for sys.Sleep(); p.job.Load() != nil; sys.Sleep() {
			(*p.job.Load())()
			p.job.Store(nil)
		}
	})
	p.rest()
	t.Cleanup(p.exit)
	return p
}

// newPuppets names them P0, P1 and so on.
func newPuppets(t *testing.T, priorities ...int) (all []*puppet) {
	for i, priority := range priorities {
		all = append(all, newPuppet(t, fmt.Sprint("P", i), priority))
	}
	return all
}

// rest waits until p has done its job.
func (p *puppet) rest() { dozeUntil(p.Process, sys.Sleeping, sys.Exited) }

// do returns when the job is done, or waits in the kernel.
func (p *puppet) do(job func()) {
	p.rest()
	p.job.Store(&job)
	sys.Wakeup(p.Process)
	dozeUntil(p.Process, sys.Sleeping, sys.Waiting)
}

func (p *puppet) lock(m sys.Mutex) { p.do(func() { p.err = caught(m.Lock) }) }

func (p *puppet) lockFor(m sys.Mutex, d time.Duration) { p.do(func() { p.err = m.LockFor(d) }) }

func (p *puppet) become(priority int) { p.do(func() { sys.SetPriority(priority) }) }

// result waits for the end of p's lock or lockFor.
func (p *puppet) result() error {
	p.rest()
	return p.err
}

func (p *puppet) exit() {
	p.rest()
	sys.Wakeup(p.Process)
	p.Join()
}

func effective(puppets ...*puppet) (priorities []int) {
	sys.Audit() // it also waits for a Lock on another hart to finish with the chain
	for _, p := range puppets {
		_, priority := p.Priority()
		priorities = append(priorities, priority)
	}
	return priorities
}

func expectEffective(t *testing.T, when string, puppets []*puppet, want ...int) {
	t.Helper()
	if got := effective(puppets...); !slices.Equal(got, want) {
		t.Errorf("%s: the effective priorities are %v, want %v", when, got, want)
	}
}

// expectMutex takes nil for no owner.
func expectMutex(t *testing.T, m sys.Mutex, wantOwner *puppet, wantQueue ...*puppet) {
	t.Helper()
	if wantOwner == nil {
		wantOwner = new(puppet)
	}
	owner, queue := m.Inspect()
	if owner != wantOwner.Process || !slices.EqualFunc(queue, wantQueue, func(p sys.Process, q *puppet) bool { return p == q.Process }) {
		t.Errorf("%v: got owner %v and queue %v, want %v and %v", m, owner, queue, wantOwner, wantQueue)
	}
}

// hogs are processes that spin with no kernel call whenever they are told to.
type hogs struct {
	gate     sys.Sem
	all      []sys.Process
	on       atomic.Bool
	spinning atomic.Int32
}

func newHogs(t *testing.T, n, priority int) *hogs {
	h := &hogs{gate: sys.CreateSem("hogs", 0)}
	for i := range n {
		h.all = append(h.all, sys.SpawnAt(fmt.Sprint("hog", i), priority, func() {
			for caught(h.gate.Wait) == nil {
				for h.spinning.Add(1); h.on.Load(); {
				}
				h.spinning.Add(-1)
			}
		}))
	}
	h.stop()
	t.Cleanup(func() {
		h.stop()
		h.gate.Delete()
		join(h.all...)
	})
	return h
}

// release makes them all ready.
func (h *hogs) release() {
	h.on.Store(true)
	for range h.all {
		h.gate.Signal()
	}
}

// start returns when each has had a hart.
func (h *hogs) start() {
	h.release()
	doze(func() bool { return int(h.spinning.Load()) == len(h.all) })
}

func (h *hogs) stop() {
	h.on.Store(false)
	doze(func() bool {
		count, _ := h.gate.Inspect()
		return count == -len(h.all)
	})
}
