//go:build riscv64

package kernel

import (
	"math"
	"os"
	"sync/atomic"
	"testing"

	"pvos/sys"
)

func TestTableP2ArrivesFirst(t *testing.T) {
	s := newSem(t, "s", 0)
	expectSem(t, s, 0)
	p2 := start("P2", s.Wait)
	expectSem(t, s, -1, p2)
	start("P1", s.Signal)
	expectSem(t, s, 0)
	p2.Join()
}

func TestTableP1ArrivesFirst(t *testing.T) {
	s := newSem(t, "s", 0)
	expectSem(t, s, 0)
	start("P1", s.Signal)
	expectSem(t, s, 1)
	p2 := start("P2", s.Wait)
	expectSem(t, s, 0)
	expect(t, "P2", p2.State(), sys.Exited)
}

func TestTableMutualExclusion(t *testing.T) {
	s := newSem(t, "s", 1)
	// A process sleeps for as long as it is in the critical section.
	section := func() {
		s.Wait()
		sys.Sleep()
		s.Signal()
	}
	leave := func(p sys.Process) {
		awaitState(p, sys.Sleeping)
		sys.Wakeup(p)
		p.Join()
	}
	expectSem(t, s, 1)
	p1 := start("P1", section)
	expectSem(t, s, 0)
	p2 := start("P2", section)
	expectSem(t, s, -1, p2)
	p3 := start("P3", section)
	expectSem(t, s, -2, p2, p3)
	leave(p1)
	expectSem(t, s, -1, p3)
	p4 := start("P4", section)
	expectSem(t, s, -2, p3, p4)
	leave(p2)
	expectSem(t, s, -1, p4)
	leave(p3)
	expectSem(t, s, 0)
	leave(p4)
	expectSem(t, s, 1)
}

func TestSemaphoreMakesATMsAtomic(t *testing.T) {
	const transactions = 300
	mutex := newSem(t, "mutex", 1)
	balance := 0
	together("atm", crowd(), func(int) {
		for range transactions {
			mutex.Wait()
			seen := balance
			sys.Yield()
			balance = seen + 1
			mutex.Signal()
		}
	})
	expect(t, "the balance", balance, crowd()*transactions)
	expectSem(t, mutex, 1)
}

func TestTSLReturnsTheOldValueAndLeavesOne(t *testing.T) {
	for _, old := range []uint32{0, 1, 7, math.MaxUint32} {
		words := [3]uint32{5, old, 5}
		expect(t, "TSL", sys.TSL(&words[1]), old)
		expect(t, "the lock and its neighbours", words, [3]uint32{5, 1, 5})
	}
}

func TestTSLHasOneWinner(t *testing.T) {
	locks := make([]uint32, 100_000)
	var wins atomic.Int64
	together("rival", crowd(), func(int) {
		for i := range locks {
			if sys.TSL(&locks[i]) == 0 {
				wins.Add(1)
			}
		}
	})
	expect(t, "wins", int(wins.Load()), len(locks))
}

func TestSpinLockExcludes(t *testing.T) {
	const turns = 5000
	var lock sys.SpinLock
	total := 0
	together("adder", crowd(), func(int) {
		for i := range turns {
			lock.With(func() {
				seen := total
				if i == turns/2 {
					sys.Yield()
				}
				total = seen + 1
			})
		}
	})
	expect(t, "the total", total, crowd()*turns)
}

func TestWithUnlocksAfterAPanic(t *testing.T) {
	var lock sys.SpinLock
	err := caught(func() { lock.With(func() { panic(os.ErrInvalid) }) })
	expectError(t, "the panic", err, os.ErrInvalid)
	expect(t, "the lock", lock == sys.SpinLock{}, true)
}
