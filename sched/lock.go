package sched

import (
	"sync/atomic"
	"time"

	"pvos/arch/riscv64"
	"pvos/qemu/virt"
)

// A Rank is a lock's place in the lock order: a hart takes only locks of
// higher rank than any that it holds, so no ring of harts can wait for each other.
type Rank uint8

const (
	RankFamily Rank = iota
	RankSCBTable
	RankSCB
	RankTCB
	RankRL
	RankMemory
	RankPipes
	RankTrace
	ranks
)

var rankNames = [ranks]string{
	"the family lock", "the SCB table's lock", "an SCB's lock", "a TCB's lock",
	"RL's lock", "the memory lock", "the pipes' lock", "the trace lock",
}

// A Lock is a spin lock of the kernel. No interrupt can strike its holder,
// because the kernel runs with interrupts off from trap to LOADSW.
type Lock struct {
	x      uint32
	holder uint32 // in checked builds, its hart plus 1
}

// Acquire takes the lock.
func (l *Lock) Acquire(rank Rank) {
	if Checked {
		l.checkedAcquire(rank)
	} else {
		riscv64.Lock(&l.x, Pause)
	}
}

// Release frees the lock.
func (l *Lock) Release(rank Rank) {
	if Checked {
		l.checkRelease(rank)
	}
	riscv64.Unlock(&l.x)
}

// Pause waits a little for *x to become 0. A hart is a thread of the host, so
// if it takes long, the hart that we wait for needs our core.
func Pause(x *uint32) {
	for range 500 {
		if atomic.LoadUint32(x) == 0 {
			return
		}
	}
	h := Here()
	virt.SetTimer(int(h.ID), virt.Now().Add(50*time.Microsecond))
	riscv64.Enable(riscv64.Timer)
	riscv64.WaitInterrupt()
	riscv64.Enable(riscv64.All)
	h.SetTimer()
}

func (l *Lock) checkedAcquire(rank Rank) {
	h := Here()
	for held := rank; held < ranks; held++ {
		if h.holds[held] {
			riscv64.Panic("lock order: hart ", h.ID.String(), " takes ", rankNames[rank], " while it holds ", rankNames[held])
		}
	}
	riscv64.Lock(&l.x, Pause)
	if other := atomic.SwapUint32(&l.holder, uint32(h.ID)+1); other != 0 {
		riscv64.Panic("mutual exclusion: hart ", h.ID.String(), " got ", rankNames[rank], " while hart ", HartID(other-1).String(), " holds it")
	}
	h.holds[rank] = true
}

func (l *Lock) checkRelease(rank Rank) {
	l.MustHold(rank, "Release")
	atomic.StoreUint32(&l.holder, 0)
	Here().holds[rank] = false
}

// MustHold checks that this hart holds the lock, as the routine who needs.
func (l *Lock) MustHold(rank Rank, who string) {
	if Checked && atomic.LoadUint32(&l.holder) != uint32(Here().ID)+1 {
		riscv64.Panic(who, ": hart ", Here().ID.String(), " does not hold ", rankNames[rank])
	}
}

// MustHoldNone checks that no lock is left behind by a hart on its way out.
func (h *Hart) MustHoldNone(who string) {
	for rank := Rank(0); Checked && rank < ranks; rank++ {
		if h.holds[rank] {
			riscv64.Panic(who, ": hart ", h.ID.String(), " still holds ", rankNames[rank], ", which nobody will ever release")
		}
	}
}
