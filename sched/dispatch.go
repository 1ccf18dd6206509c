package sched

import (
	"math/bits"
	"sync/atomic"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// RL is the ready list. It has a lock of its own: the holders of two
// semaphores' locks would otherwise race on it.
var RL = struct {
	lock Lock
	Queue
	asleep  uint8  // the harts in wfi, a bit each
	polling uint32 // 1 while a hart watches for work and needs no IPI
}{Queue: Queue{kind: ofReady}}

// Idle is what the rest of the kernel does on a hart with nothing to run.
var Idle struct {
	// Stuck is asked when every hart is idle, with RL locked so that none can
	// stir. If it says yes, Unstick is called, with no lock, in place of sleeping.
	Stuck      func() bool
	Unstick    func(*Hart)
	Interrupts func(*Hart) // serves those that ended the sleep
}

// ready attaches t to RL, and sees to it that an idle hart notices.
func (h *Hart) ready(t *TCB) {
	RL.lock.Acquire(RankRL)
	t.Place = Ready
	RL.Attach(t.PID)
	h.trace(abi.EventReady, t, 0)
	var wake uint8
	if RL.polling != 0 {
		atomic.StoreUint32(&RL.polling, 0)
	} else {
		wake = RL.asleep & -RL.asleep
		RL.asleep -= wake
	}
	RL.lock.Release(RankRL)
	if wake != 0 {
		virt.IPI(bits.TrailingZeros8(wake))
	}
}

// Dispatch is the lecture's "PID = detach(RL); LOADSW". It does not return, so
// the caller must have released every lock. Its result type lets a kernel call
// end in "return h.Dispatch()".
func (h *Hart) Dispatch() abi.Result {
	if Checked {
		h.MustHoldNone("Dispatch")
		if h.PID != None {
			riscv64.Panic("Dispatch: the process on hart ", h.ID.String(), " has not blocked, and would be lost")
		}
	}
	RL.lock.Acquire(RankRL)
	if RL.Head == None {
		h.idle()
	}
	h.SetPID(next())
	t := h.Self()
	if Checked && t.Place != Ready {
		riscv64.Panic("Dispatch: next returned a TCB that was not on RL")
	}
	t.Place, t.Hart = Running, h.ID
	h.trace(abi.EventDispatch, t, 0)
	RL.lock.Release(RankRL)

	h.Switches++
	if t.poked {
		virt.IPI(int(h.ID))
	}
	if t.Suspended != h.fenced {
		h.Refence()
	}
	riscv64.LOADSW(&t.Stateword)
	return abi.OK
}

// idle returns when RL is not empty. RL is locked before and after.
func (h *Hart) idle() {
	// Waking from wfi costs the host tens of microseconds, so one hart first
	// watches for about as long.
	if Up > 1 && RL.polling == 0 {
		RL.polling = 1
		RL.lock.Release(RankRL)
		for i := 0; i < 4000 && atomic.LoadUint32(&RL.polling) != 0; i++ {
		}
		RL.lock.Acquire(RankRL)
		atomic.StoreUint32(&RL.polling, 0)
	}
	for me := uint8(1) << h.ID; RL.Head == None; {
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
		riscv64.WaitInterrupt()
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

// Yield sends the running thread to the tail of RL, unless RL is empty. Why
// is EventYield or EventPreempt.
func (h *Hart) Yield(why abi.EventKind) abi.Result {
	if RL.Head == None { // a stale view costs one quantum at most
		return abi.OK
	}
	t := h.Self()
	h.Trace(why, 0, 0, abi.OK)
	riscv64.SAVESW(&t.Stateword)
	if !t.Stateword.Whole {
		t.setResult(abi.OK)
	}
	t.lock.Acquire(RankTCB)
	h.SetPID(None)
	h.ready(t)
	t.lock.Release(RankTCB)
	return h.Dispatch()
}

// ReadyList fills in the processes on RL, and returns their number.
func ReadyList(into *abi.Queue) int {
	RL.lock.Acquire(RankRL)
	n := RL.List(into)
	RL.lock.Release(RankRL)
	return n
}
