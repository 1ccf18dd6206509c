package sched

import (
	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// Parking is waiting outside a kernel call: for Go's runtime, for input, for
// RESUME. A parked thread may go on early, and then looks again at what it waits for.

// Park stops the running thread until Unpark, Poke or the given time. It returns
// only if one of the first two came early; else the thread goes on from the Frame.
func (h *Hart) Park(until virt.Time) {
	t := h.Self()
	t.lock.Acquire(RankTCB)
	if t.permit || t.poked {
		t.permit = false
		t.lock.Release(RankTCB)
		return
	}
	riscv64.SAVESW(&t.Stateword)
	t.Place = Parked
	h.trace(abi.EventBlock, t, int32(abi.NotWaiting))
	h.SetPID(None)
	h.setAlarm(t, until)
	t.lock.Release(RankTCB)
	h.Champion(false)
	h.Dispatch()
}

// Unpark ends the Park of p, or else its next one.
func (h *Hart) Unpark(p PID) {
	t := p.TCB()
	t.lock.Acquire(RankTCB)
	if t.place() == Parked {
		h.rouse(t)
	} else {
		t.permit = true
	}
	t.lock.Release(RankTCB)
}

// Poke makes p run and take a trap, wherever it is.
func (h *Hart) Poke(p PID) {
	t := p.TCB()
	t.lock.Acquire(RankTCB)
	RL.lock.Acquire(RankRL) // Dispatch either has finished, or will see poked
	if t.poked = true; t.Place == Running {
		hart.IPI(t.Hart)
	}
	RL.lock.Release(RankRL)
	h.rouse(t)
	t.lock.Release(RankTCB)
}

// Poked records that the running thread has taken the trap that Poke asked for.
func (h *Hart) Poked() {
	if t := h.Self(); hart.Peek(&t.poked, "if it is set later, an IPI follows") {
		t.lock.Acquire(RankTCB)
		t.poked = false
		t.lock.Release(RankTCB)
	}
}

// Rouse lets p see that its time is up.
func (h *Hart) Rouse(p PID) {
	t := p.TCB()
	t.lock.Acquire(RankTCB)
	h.rouse(t)
	t.lock.Release(RankTCB)
}

func (h *Hart) rouse(t *TCB) {
	switch t.place() {
	case Parked:
		t.clearAlarm()
		h.hasten(t)
	case Blocked:
		h.lend(t)
	}
}
