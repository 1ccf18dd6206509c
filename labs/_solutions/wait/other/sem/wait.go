package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// locked returns the SCB with its lock held, or nil if the handle is stale.
func locked(handle abi.Handle) *SCB {
	s := scb(handle)
	s.acquire()
	if s.Handle == handle {
		return s
	}
	s.release()
	return nil
}

func Wait(h *sched.Hart, handle abi.Handle, expires virt.Time) abi.Result {
	s := locked(handle)
	if s == nil {
		return abi.Deleted
	}
	free := s.Count > 0
	s.Count--
	if free {
		s.release()
		return abi.OK
	}
	s.Queue.Attach(h.PID)
	riscv64.SAVESW(&h.Self().Stateword)
	h.Block(abi.OnSemaphore, handle, expires)
	s.release()
	return h.Dispatch()
}

func Signal(h *sched.Hart, handle abi.Handle) abi.Result {
	s := locked(handle)
	if s == nil {
		return abi.Deleted
	}
	result := abi.BadCount
	if s.Count < abi.MaxCount {
		result = abi.OK
		s.Count++
		if p := s.Queue.Detach(); p != sched.None {
			h.Wake(p, abi.OK)
		}
	}
	s.release()
	return result
}
