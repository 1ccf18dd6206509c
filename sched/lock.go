package sched

import (
	"pvos/arch/hart"
	"pvos/arch/riscv64"
)

// A Rank is a lock's place in the lock order: a hart takes only locks of
// higher rank than any that it holds, so no ring of harts can wait for each other.
type Rank uint8

const (
	RankFamily Rank = iota
	RankSCBTable
	RankPulses
	RankMutexes
	RankSCB
	RankTCB
	RankRL
	RankMemory
	RankPipes
	RankTrace
	ranks
)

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
	} else if int32(riscv64.TSL(&l.x)) != 0 {
		l.spin()
	}
}

//go:noinline
func (l *Lock) spin() { riscv64.Lock(&l.x, hart.Pause) }

// Release frees the lock.
func (l *Lock) Release(rank Rank) {
	if Checked {
		l.checkedRelease(rank)
	} else {
		riscv64.Unlock(&l.x)
	}
}

// Pause waits a little for *x to become 0.
func Pause(x *uint32) { hart.Pause(x) }
