package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Wait is WAIT(s).
func Wait(h *sched.Hart, handle abi.Handle, limit virt.Time) abi.Result {
	s := scb(handle)
	s.acquire()
	if s.Handle != handle {
		s.release()
		return abi.Deleted
	}
	s.Count--
	h.Trace(abi.EventWait, handle, s.Count, abi.OK)
	if s.Count < 0 {
		riscv64.SAVESW(&h.Self().Stateword)
		s.Queue.Attach(h.PID)
		h.Block(abi.OnSemaphore, handle, limit)
		s.release()
		return dispatch(h)
	}
	s.release()
	return abi.OK
}

// Signal is SIGNAL(s).
func Signal(h *sched.Hart, handle abi.Handle) abi.Result {
	s := scb(handle)
	s.acquire()
	if s.Handle != handle {
		s.release()
		return abi.Deleted
	}
	if s.Count == abi.MaxCount {
		s.release()
		return abi.BadCount
	}
	s.Count++
	h.Trace(abi.EventSignal, handle, s.Count, abi.OK)
	if s.Count <= 0 {
		wake(h, s.Queue.Detach().TCB())
	}
	s.release()
	return abi.OK
}

func dispatch(h *sched.Hart) abi.Result {
	sched.LockRL()
	if sched.RL.Head == sched.None {
		h.Idle()
	}
	h.DetachRL()
	sched.UnlockRL()
	return h.Load()
}

func wake(h *sched.Hart, t *sched.TCB) {
	t.Lock()
	if h.EndWait(t, abi.OK) {
		sched.LockRL()
		h.AttachRL(t)
		helpers := h.Recruit()
		sched.UnlockRL()
		helpers.Interrupt()
	}
	t.Unlock()
}
