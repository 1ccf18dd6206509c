package sched

import (
	"sync/atomic"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// Checked builds verify each routine's preconditions. The explorer's are such,
// but leave the locks to it: it shows a missing one as two harts that collide.
const Checked = locksChecked || hart.TakesTurns

var rankNames = [ranks]string{
	"the family lock", "the SCB table's lock", "the pulses' lock", "the mutexes' lock",
	"an SCB's lock", "a TCB's lock", "RL's lock", "the memory lock", "the pipes' lock", "the trace lock",
}

func (l *Lock) checkedAcquire(rank Rank) {
	h := Here()
	for held := rank; locksChecked && held < ranks; held++ {
		if h.holds[held] {
			riscv64.Panic("lock order: hart ", h.ID.String(), " takes ", rankNames[rank], " while it holds ", rankNames[held])
		}
	}
	l.trace(abi.EventSpin, rank)
	hart.Locking(&l.x, uint8(rank))
	riscv64.Lock(&l.x, hart.Pause)
	l.trace(abi.EventAcquire, rank)
	if locksChecked {
		if other := l.swapHolder(uint32(h.ID) + 1); other != 0 {
			riscv64.Panic("mutual exclusion: hart ", h.ID.String(), " got ", rankNames[rank], " while hart ", HartID(other-1).String(), " holds it")
		}
		h.holds[rank] = true
	}
}

func (l *Lock) checkedRelease(rank Rank) {
	if locksChecked {
		l.MustHold(rank, "Release")
		l.swapHolder(0)
		Here().holds[rank] = false
	}
	riscv64.Unlock(&l.x)
	l.trace(abi.EventRelease, rank)
}

func (l *Lock) swapHolder(holder uint32) (was uint32) {
	hart.Unwatched()
	was = atomic.SwapUint32(&l.holder, holder)
	hart.Watched()
	return was
}

// MustHold checks that this hart holds the lock, as the routine who needs.
func (l *Lock) MustHold(rank Rank, who string) {
	if locksChecked && atomic.LoadUint32(&l.holder) != uint32(Here().ID)+1 {
		riscv64.Panic(who, ": hart ", Here().ID.String(), " does not hold ", rankNames[rank])
	}
}

// MustHoldNone checks that no lock is left behind by a hart on its way out.
func (h *Hart) MustHoldNone(who string) {
	for rank := Rank(0); locksChecked && rank < ranks; rank++ {
		if h.holds[rank] {
			riscv64.Panic(who, ": hart ", h.ID.String(), " still holds ", rankNames[rank], ", which nobody will ever release")
		}
	}
}

func (h *Hart) checkDispatch() {
	h.MustHoldNone("Dispatch")
	if h.PID != None {
		riscv64.Panic("Dispatch: the process on hart ", h.ID.String(), " has not blocked, and would be lost")
	}
}

func (h *Hart) checkChoice(t *TCB) {
	if t.Place != Ready {
		riscv64.Panic("Dispatch: next returned a TCB that was not on RL")
	}
	h.checkTurn(t)
}

func (h *Hart) checkBlock(t *TCB) {
	t.lock.MustHold(RankTCB, "block")
	if t.PID != h.PID || h.PID == None {
		riscv64.Panic("Block: that process is not running on this hart; it may have blocked already")
	} else if sw := &t.Stateword; sw.PC != h.Frame.PC || sw.X[riscv64.SP] != h.Frame.X[riscv64.SP] {
		riscv64.Panic("Block: the stateword is not saved, and another hart may load the TCB from now on: SAVESW comes first")
	}
}

func checkWake(t *TCB) {
	t.lock.MustHold(RankTCB, "wake")
	if t.Reason == abi.NotWaiting {
		riscv64.Panic("Wake: that process is not waiting")
	} else if queued(t.PID) {
		riscv64.Panic("Wake: that process is still on its queue, and another hart may run it from now on: take it off first")
	}
}

// waiters says which TCBs are on a queue of waiters.
var waiters [abi.MaxThreads]bool

//go:norace
func queued(p PID) bool { return waiters[p] }

// mark records that p has come on q, or left it.
func (q *Queue) mark(p PID, on bool) {
	if Checked && q.kind == ofWaiters && p != None {
		markWaiter(p, on)
	}
}

//go:norace
func markWaiter(p PID, on bool) {
	if on && waiters[p] {
		riscv64.Panic("Attach: that process is on a queue already, and its TCB has only one link")
	}
	waiters[p] = on
}

// CheckReturn checks that a kernel call may return to its caller.
func (h *Hart) CheckReturn() {
	h.MustHoldNone("return from a kernel call")
	if h.PID == None {
		riscv64.Panic("a kernel call returns to a process that has blocked: it must end in Dispatch")
	}
}
