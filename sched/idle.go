package sched

import (
	"sync/atomic"

	"pvos/arch/hart"
	"pvos/qemu/virt"
)

// Idle is what the rest of the kernel does on a hart with nothing to run.
var Idle struct {
	// Stuck is asked when every hart is idle, with RL locked so that none can
	// stir. If it says yes, Unstick is called, with no lock, in place of sleeping.
	Stuck      func() bool
	Unstick    func(*Hart)
	Interrupts func(*Hart) // serves those that ended the sleep
}

// recruit returns the hart to interrupt for a thread that has just become
// ready, if one must be. RL is locked.
func (h *Hart) recruit() (helper hart.Set) {
	switch {
	case RL.polling != 0:
		atomic.StoreUint32(&RL.polling, 0)
	case RL.asleep != 0:
		helper = RL.asleep & -RL.asleep
		RL.asleep -= helper
	case RL.priority > RL.least:
		helper = h.outrank()
	}
	return helper
}

// await returns when there is a thread to run. RL is locked before and after.
func (h *Hart) await() {
	if !refill() && errands.Head == None {
		h.idle()
	}
	if h.onErrand = h.errandIsNext(); h.onErrand {
		h.ranErrand = true
	}
}

func (h *Hart) idle() {
	// Waking from wfi costs the host tens of microseconds, so one hart first
	// watches for about as long.
	if Up > 1 && RL.polling == 0 {
		atomic.StoreUint32(&RL.polling, 1)
		RL.lock.Release(RankRL)
		hart.Poll(&RL.polling)
		RL.lock.Acquire(RankRL)
		atomic.StoreUint32(&RL.polling, 0)
	}
	for me := h.ID.Set(); !refill() && errands.Head == None; {
		if RL.asleep|me == 1<<Up-1 && Idle.Stuck() {
			RL.lock.Release(RankRL)
			Idle.Unstick(h)
			RL.lock.Acquire(RankRL)
			continue
		}
		// The bit is set under the lock that ready needs, and an IPI stays
		// pending until it is served. So one that comes before the wfi ends it.
		RL.asleep |= me
		RL.lock.Release(RankRL)
		hart.WaitInterrupt()
		RL.lock.Acquire(RankRL)
		RL.asleep &^= me
		RL.lock.Release(RankRL)
		Idle.Interrupts(h)
		RL.lock.Acquire(RankRL)
	}
	if h.Outranked = false; h.tick == virt.Never {
		h.startQuantum()
	}
}
