package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Wait is the slide's WAIT(s), line for line.
func Wait(h *sched.Hart, handle abi.Handle, limit virt.Time) abi.Result {
	s := scb(handle)
	s.acquire() // with s.lock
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
		h.DetachRL() // PID = detach(RL)
		h.Load()     // LOADSW
	}
	s.release()
	return abi.OK
}

// Signal is the slide's SIGNAL(s).
func Signal(h *sched.Hart, handle abi.Handle) abi.Result {
	s := scb(handle)
	s.acquire() // with s.lock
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
		t := s.Queue.Detach().TCB()
		if h.EndWait(t, abi.OK) {
			h.AttachRL(t)
		}
	}
	s.release()
	return abi.OK
}
