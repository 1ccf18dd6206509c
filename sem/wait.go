package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Wait is WAIT(s). If the process has to wait, it gives up at the time expires.
func Wait(h *sched.Hart, handle abi.Handle, expires virt.Time) abi.Result {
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
		h.Block(abi.OnSemaphore, handle, expires)
		s.release() // now or never: LOADSW does not come back
		return h.Dispatch()
	}
	s.LastPassed = h.Self().Handle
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
		p := s.Queue.Detach()
		s.LastPassed = p.TCB().Handle
		h.Wake(p, abi.OK)
	}
	s.release()
	return abi.OK
}
