package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// NoWait is the time limit of a Lock that only tries.
const NoWait virt.Time = 0

// Lock makes the running process the owner of a mutex. If it has to wait, it
// gives up at the time expires.
func Lock(h *sched.Hart, handle abi.Handle, expires virt.Time) abi.Result {
	m := lockMutexes(handle)
	result := abi.OK
	switch {
	case m == nil:
		unlockMutexes()
		return abi.Deleted
	case m.Owner == 0:
		running(h).take(m)
	case expires == NoWait:
		result = abi.TimedOut
	default:
		return m.wait(h, expires)
	}
	h.Trace(abi.EventLock, handle, 0, result)
	unlockMutexes()
	return result
}

func (m *MCB) wait(h *sched.Hart, expires virt.Time) abi.Result {
	h.Trace(abi.EventLock, m.Handle, 1, abi.OK)
	running(h).awaits = indexOf(m.Handle)
	riscv64.SAVESW(&h.Self().Stateword)
	m.Queue.Attach(h.PID)
	h.Block(abi.OnMutex, m.Handle, expires)
	unlockMutexes()
	return h.Dispatch()
}

// Unlock frees a mutex, or hands it to its first waiter.
func Unlock(h *sched.Hart, handle abi.Handle) abi.Result {
	m := lockMutexes(handle)
	if m == nil {
		unlockMutexes()
		return abi.Deleted
	}
	self := running(h)
	if m.Owner != self.process {
		unlockMutexes()
		return abi.NotOwner
	}
	h.Trace(abi.EventUnlock, handle, 0, abi.OK)
	self.giveUp(m)
	if m.Queue.Head != sched.None {
		p := m.Queue.Head
		parties[p].take(m)
		m.dismiss(h, p, abi.OK)
	}
	unlockMutexes()
	return abi.OK
}

// expireLock is Expire for a process that waits for a mutex, or did just now.
func expireLock(h *sched.Hart) {
	self := h.Self()
	m := lockMutexes(self.Object)
	if self.Reason == abi.OnMutex { // Unlock may have come first, under this same lock
		h.Trace(abi.EventTimeout, m.Handle, 0, abi.TimedOut)
		m.dismiss(h, h.PID, abi.TimedOut)
	}
	unlockMutexes()
}
