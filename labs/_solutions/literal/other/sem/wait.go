package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Wait takes RL's lock before it frees the semaphore's, and saves the stateword in any case.
func Wait(h *sched.Hart, handle abi.Handle, limit virt.Time) abi.Result {
	riscv64.SAVESW(&h.Self().Stateword)
	s := scb(handle)
	s.acquire()
	result := abi.Deleted
	if s.Handle == handle {
		result = abi.OK
		s.Count--
	}
	if result != abi.OK || s.Count >= 0 {
		s.release()
		return result
	}
	me := h.PID
	h.Block(abi.OnSemaphore, handle, limit)
	s.Queue.Attach(me)
	sched.LockRL()
	s.release()
	for h.DetachRL(); h.PID == sched.None; h.DetachRL() {
		h.Idle()
	}
	sched.UnlockRL()
	return h.Load()
}

// Signal sends its IPI when it holds no lock.
func Signal(h *sched.Hart, handle abi.Handle) abi.Result {
	var helpers sched.Helpers
	s, result := scb(handle), abi.OK
	s.acquire()
	switch {
	case s.Handle != handle:
		result = abi.Deleted
	case s.Count == abi.MaxCount:
		result = abi.BadCount
	case s.Count >= 0:
		s.Count++
	default:
		s.Count++
		t := s.Queue.Detach().TCB()
		t.Lock()
		sched.LockRL()
		if h.EndWait(t, abi.OK) {
			h.AttachRL(t)
			helpers = h.Recruit()
		}
		sched.UnlockRL()
		t.Unlock()
	}
	s.release()
	helpers.Interrupt()
	return result
}
