//go:build riscv64

package kernel

import (
	"errors"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

func TestMutexHasOneOwner(t *testing.T) {
	p := newPuppets(t, 0, 0)
	m := newMutex(t, "bus")
	expectMutex(t, m, nil)
	expectError(t, "Unlock of a free mutex", caught(m.Unlock), sys.ErrNotOwner, "Unlock", "bus")

	p[0].lock(m)
	expectMutex(t, m, p[0])
	expectError(t, "Unlock by another", caught(m.Unlock), sys.ErrNotOwner, "bus")
	expect(t, "TryLock by another", m.TryLock(), false)
	for _, d := range []time.Duration{math.MinInt64, 0, 1, time.Millisecond} {
		began := time.Now()
		expectError(t, "LockFor", m.LockFor(d), sys.ErrTimeout)
		expect(t, "it waited its time", time.Since(began) >= d, true)
	}
	p[0].do(func() { expect(t, "TryLock by the owner", m.TryLock(), false) })
	p[0].lockFor(m, time.Millisecond)
	expectError(t, "LockFor by the owner", p[0].result(), sys.ErrTimeout)
	expectMutex(t, m, p[0])

	p[1].lockFor(m, math.MaxInt64)
	p[0].do(func() {
		m.Unlock()
		expect(t, "TryLock of a mutex that was handed on", m.TryLock(), false)
		expectError(t, "a second Unlock", caught(m.Unlock), sys.ErrNotOwner)
	})
	expect(t, "the waiter's LockFor", p[1].result(), nil)
	p[1].do(m.Unlock)
	expect(t, "LockFor(0) of a free mutex", m.LockFor(0), nil)
	m.Unlock()
	expect(t, "TryLock of a free mutex", m.TryLock(), true)
	owner, _ := m.Inspect()
	expect(t, "the owner", owner, sys.Self())
}

func TestDeletedMutexRefusesEveryCall(t *testing.T) {
	gone := sys.CreateMutex("gone")
	gone.Lock()
	gone.Delete()
	heir := newMutex(t, "heir") // it has the same MCB
	heir.Lock()
	for _, m := range []sys.Mutex{gone, {}} {
		for name, call := range map[string]func(){
			"Lock": m.Lock, "Unlock": m.Unlock, "Delete": m.Delete,
			"TryLock": func() { m.TryLock() }, "Inspect": func() { m.Inspect() },
		} {
			expectError(t, name, caught(call), sys.ErrDeleted, name, m.String(), "mutex")
		}
		expectError(t, "LockFor", m.LockFor(time.Hour), sys.ErrDeleted)
	}
	expect(t, "the heir equals the deleted one", heir == gone, false)
	heir.Unlock()
}

func TestMutexTableFillsAndEmpties(t *testing.T) {
	for range 2 {
		var all []sys.Mutex
		var err error
		for err == nil {
			err = caught(func() { all = append(all, sys.CreateMutex("one of many")) })
		}
		expect(t, "mutexes made", len(all), abi.MaxMutexes-1)
		for _, m := range all {
			m.Lock()
		}
		for _, m := range all {
			m.Delete()
		}
	}
}

func TestMutexGoesToTheMostUrgentThenTheOldest(t *testing.T) {
	p := newPuppets(t, -9, 2, -3, 7, 2, 7, sys.MinPriority, sys.MaxPriority)
	m := newMutex(t, "m")
	for _, each := range p {
		each.lock(m)
	}
	order := []*puppet{p[0], p[7], p[3], p[5], p[1], p[4], p[2], p[6]}
	runsAt := []int{31, 31, 7, 7, 2, 2, -3, -31}
	for i, owner := range order {
		expectMutex(t, m, owner, order[i+1:]...)
		expectEffective(t, "while it owns", order[i:i+1], runsAt[i])
		owner.do(m.Unlock)
	}
	expectMutex(t, m, nil)
	expectEffective(t, "at the end", p, -9, 2, -3, 7, 2, 7, -31, 31)
}

func TestWaiterThatInheritsOvertakes(t *testing.T) {
	p := newPuppets(t, 0, 1, 2, 9)
	m, side := newMutex(t, "m"), newMutex(t, "side")
	p[1].lock(side)
	p[0].lock(m)
	p[1].lock(m)
	p[2].lock(m)
	expectMutex(t, m, p[0], p[2], p[1])
	p[3].lock(side)
	expectMutex(t, m, p[0], p[1], p[2])
	p[0].do(m.Unlock)
	expectMutex(t, m, p[1], p[2])
	expectEffective(t, "after the handoff", p, 0, 9, 2, 9)
	p[1].do(side.Unlock)
	expectEffective(t, "with only the waiter that it overtook", p, 0, 2, 2, 9)
}

func TestOwnerOfSeveralMutexesUnlocksInAnyOrder(t *testing.T) {
	p := newPuppets(t, -5, 3, 6, 9)
	m := []sys.Mutex{newMutex(t, "a"), newMutex(t, "b"), newMutex(t, "c")}
	for order, want := range map[[3]int][3]int{
		{0, 1, 2}: {9, 9, -5}, {2, 1, 0}: {6, 3, -5}, {1, 2, 0}: {9, 3, -5}, {2, 0, 1}: {6, 6, -5},
	} {
		for i := range m {
			p[0].lock(m[i])
			p[i+1].lock(m[i])
			expectEffective(t, "as waiters come", p[:1], 3*(i+1))
		}
		for step, i := range order {
			p[0].do(m[i].Unlock)
			expectEffective(t, "as it unlocks", p[:1], want[step])
			p[i+1].do(m[i].Unlock)
		}
	}
}

func TestOwnerChangesItsOwnPriority(t *testing.T) {
	p := newPuppets(t, 8, 5)
	m := newMutex(t, "m")
	p[0].lock(m)
	p[1].lock(m)
	for _, want := range [][2]int{{8, 8}, {-20, 5}, {12, 12}, {1, 5}} {
		p[0].become(want[0])
		own, effective := p[0].Priority()
		expect(t, "own and effective", [2]int{own, effective}, want)
	}
	p[0].do(func() {
		sys.Spawn("child", func() {
			own, effective := sys.Self().Priority()
			expect(t, "its child's", [2]int{own, effective}, [2]int{1, 1})
		}).Join()
		m.Unlock()
	})
	p[0].rest()
	expectEffective(t, "after Unlock", p, 1, 5)
}

// A chain has eight owners, of which each but the first waits for the one
// before, and an urgent process at its far end. p[i] owns m[i].
type chain struct {
	p []*puppet
	m []sys.Mutex
}

// newChain has the fifth wait for patience at most.
func newChain(t *testing.T, patience time.Duration) chain {
	c := chain{p: newPuppets(t, -4, -3, -2, -1, 0, 1, 2, 3, 20)}
	for _, p := range c.p[:8] {
		c.m = append(c.m, newMutex(t, "of "+p.String()))
		p.lock(c.m[len(c.m)-1])
	}
	for _, i := range []int{2, 8, 1, 6, 3, 7, 5} { // in pieces, which the fifth joins
		c.p[i].lock(c.m[i-1])
	}
	expectEffective(t, "in two pieces", c.p, -1, -1, -1, -1, 20, 20, 20, 20, 20)
	c.p[4].lockFor(c.m[3], patience)
	return c
}

func TestChainOfEight(t *testing.T) {
	whole := func(t *testing.T) chain {
		c := newChain(t, math.MaxInt64)
		expectEffective(t, "whole", c.p, 20, 20, 20, 20, 20, 20, 20, 20, 20)
		return c
	}
	t.Run("unwinds", func(t *testing.T) {
		c, want := whole(t), []int{20, 20, 20, 20, 20, 20, 20, 20, 20}
		for i, m := range c.m {
			c.p[i].do(m.Unlock)
			want[i] = i - 4
			expectEffective(t, "after "+c.p[i].String(), c.p, want...)
		}
	})
	beforeDeadline(func(timer time.Duration) (inTime bool) {
		t.Run("a timeout in the middle", func(t *testing.T) {
			c := newChain(t, timer)
			inTime = effective(c.p[0])[0] == 20
			expectError(t, "LockFor", c.p[4].result(), sys.ErrTimeout)
			expectEffective(t, "afterwards", c.p, -1, -1, -1, -1, 20, 20, 20, 20, 20)
			expectMutex(t, c.m[3], c.p[3])
		})
		return inTime || t.Failed()
	})
	t.Run("a deletion in the middle", func(t *testing.T) {
		c := whole(t)
		c.m[5].Delete()
		expectEffective(t, "afterwards", c.p, 1, 1, 1, 1, 1, 1, 20, 20, 20)
		expectError(t, "Lock", c.p[6].result(), sys.ErrDeleted)
	})
	t.Run("a suspension in the middle", func(t *testing.T) {
		c := whole(t)
		expect(t, "Suspend", sys.Suspend(c.p[1].Process), nil)
		expectEffective(t, "suspended", c.p[:3], 20, 20, 20)
		c.p[0].do(c.m[0].Unlock)
		expectMutex(t, c.m[0], c.p[1])
		expectEffective(t, "suspended, and an owner", c.p[:3], -4, 20, 20)
		sys.Delay(time.Millisecond)
		expect(t, "it went on while suspended", c.p[1].job.Load() == nil, false)
		expect(t, "Resume", sys.Resume(c.p[1].Process), nil)
		expect(t, "its Lock", c.p[1].result(), nil)
	})
	t.Run("an exit in the middle", func(t *testing.T) {
		c := whole(t)
		for i := range 4 {
			c.p[i].do(c.m[i].Unlock)
		}
		c.p[4].exit()
		heir := newPuppet(t, "heir", -7) // it has the same TCB, unless another hart was slow to leave it
		expectMutex(t, c.m[4], c.p[4], c.p[5])
		c.p[0].become(25)
		c.p[0].lock(c.m[7])
		expectEffective(t, "afterwards", []*puppet{c.p[3], c.p[4], heir, c.p[5], c.p[7]}, -1, 0, -7, 25, 25)
	})
}

func TestExitedOwnerIsNamedThoughItsTCBIsReused(t *testing.T) {
	p := newPuppets(t, 0, 9)
	m, other := newMutex(t, "m"), newMutex(t, "other")
	p[0].lock(m)
	p[0].exit()
	for range 300 { // more than the kernel remembers names of
		sys.Spawn("heir", func() {
			other.Lock()
			defer other.Unlock()
			expectError(t, "Unlock by an heir", caught(m.Unlock), sys.ErrNotOwner)
		}).Join()
	}
	heirs := newPuppets(t, -1, -1, -1)
	p[1].lock(m)
	expectMutex(t, m, p[0], p[1])
	expectEffective(t, "the heirs", heirs, -1, -1, -1)
	expect(t, "TryLock", m.TryLock(), false)
	m.Delete()
	expectError(t, "Lock", p[1].result(), sys.ErrDeleted)
}

func TestCycleForgetsAWaiterThatLeft(t *testing.T) {
	for _, n := range []int{1, 2, 5} {
		beforeDeadline(func(timer time.Duration) (inTime bool) {
			t.Run("", func(t *testing.T) {
				ring := newPuppets(t, []int{1, 4, 2, -3, 3}[:n]...)
				outsider := newPuppet(t, "outsider", 20)
				var m []sys.Mutex
				for _, p := range ring {
					m = append(m, newMutex(t, "of "+p.String()))
					p.lock(m[len(m)-1])
				}
				for i, p := range ring {
					p.lock(m[(i+1)%n])
				}
				top := min(n*n, 4)
				expectEffective(t, "closed", ring, []int{top, top, top, top, top}[:n]...)
				outsider.lockFor(m[n/2], timer)
				inTime = effective(ring[0])[0] == 20
				expectError(t, "LockFor", outsider.result(), sys.ErrTimeout)
				expectEffective(t, "afterwards", ring, []int{top, top, top, top, top}[:n]...)
				m[0].Delete()
				expectEffective(t, "opened", ring, []int{1, 4, 4, 4, 4}[:n]...)
			})
			return inTime || t.Failed()
		})
	}
}

// Hogs keep every hart from the owner. Only what it inherits gets it one.
func TestOwnerRunsAtWhatItInherits(t *testing.T) {
	runAt(t, 20)
	p := newPuppets(t, -5, -4)
	hogs := newHogs(t, sys.Harts(), 10)
	inner, outer := newMutex(t, "inner"), newMutex(t, "outer")
	p[0].lock(inner)
	p[1].lock(outer)
	p[1].do(func() {
		inner.Lock()
		outer.Unlock()
	})
	hogs.start()
	p[0].job.Store(new(inner.Unlock))
	sys.Wakeup(p[0].Process)
	outer.Lock()
	expectEffective(t, "afterwards", p, -5, -4)
}

// The waiter cannot run, but what it lends must end on time all the same.
func TestWaiterTimesOutThoughItHasNoHart(t *testing.T) {
	runAt(t, 20)
	p := newPuppets(t, -5, 5, 5)
	hogs := newHogs(t, sys.Harts(), 10)
	m, s := newMutex(t, "m"), newSem(t, "s", 0)
	p[0].lock(m)
	beforeDeadline(func(timer time.Duration) bool {
		defer hogs.stop()
		p[1].lockFor(m, timer)
		p[2].do(func() { s.WaitFor(timer) })
		hogs.start()
		inTime := effective(p[0])[0] == 5
		doze(func() bool {
			count, _ := s.Inspect()
			return effective(p[0])[0] == -5 && count == 0
		})
		return inTime
	})
}

func TestMutexesExcludeUnderStress(t *testing.T) {
	var locks [3]sys.Mutex
	var inside [3]atomic.Int32
	for i := range locks {
		locks[i] = newMutex(t, "m")
	}
	together("P", crowd(), func(id int) {
		random := rand.New(rand.NewPCG(uint64(id), 0))
		for range 60 {
			own := random.IntN(9) - 4
			sys.SetPriority(own)
			var held []int
			for _, i := range random.Perm(len(locks))[:2] { // in any order: the time limit ends a cycle
				if err := locks[i].LockFor(time.Duration(random.IntN(300)) * time.Microsecond); err == nil {
					held = append(held, i)
					expect(t, "processes inside", inside[i].Add(1), 1)
					sys.Delay(time.Duration(random.IntN(50)) * time.Microsecond)
				} else if !errors.Is(err, sys.ErrTimeout) {
					t.Error(err)
				}
			}
			sys.Audit()
			for _, i := range held {
				inside[i].Add(-1)
				locks[i].Unlock()
			}
			_, effective := sys.Self().Priority()
			expect(t, "its priority with no mutex", effective, own)
		}
	})
}
