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
//
//go:nosplit
func (h *Hart) recruit() (helper hart.Set) {
	switch {
	case RL.polling != 0:
		atomic.StoreUint32(&RL.polling, 0)
	case RL.asleep != 0:
		helper = RL.asleep & -RL.asleep
		RL.asleep -= helper
	default:
		helper = h.outrank()
	}
	return helper
}

// choose is next for every other case: RL is empty, there are errands, or the
// priority changes. RL is locked before and after.
//
//go:nosplit
func (h *Hart) choose() *TCB {
	if h.onErrand = false; RL.Head == None {
		if !refill() && errands.Head == None {
			h.idle()
		}
	}
	var p PID
	priority := RL.priority
	if errands.Head != None && h.errandIsNext() { // for Go's runtime
		p, priority, h.onErrand, h.ranErrand = errands.Detach(), errands.priority, true, true
	} else {
		p = next()
	}
	if h.Outranked = false; priority != h.priority {
		h.priority = priority
		outranked := h.outrank()
		if h.Outranked { // only an errand can be, so soon
			outranked = h.ID.Set()
		}
		outranked.Interrupt()
	}
	return p.TCB()
}

func (h *Hart) idle() {
	h.priority, RL.least = idling, idling

	// Waking from wfi costs the host tens of microseconds, so one hart first
	// watches for about as long.
	if Up > 1 && RL.polling == 0 && hart.Polls() {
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
	if h.tick == virt.Never {
		h.startQuantum()
	}
}
