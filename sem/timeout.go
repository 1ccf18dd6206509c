package sem

import (
	"pvos/arch/hart"
	"pvos/internal/abi"
	"pvos/sched"
)

// TryWait takes a free pass if there is one, and returns TimedOut if not. The
// trace shows it as event.
func TryWait(h *sched.Hart, handle abi.Handle, event abi.EventKind) abi.Result {
	s := scb(handle)
	s.acquire()
	if s.Handle != handle {
		s.release()
		return abi.Deleted
	}
	result := abi.TimedOut
	if s.Count > 0 {
		s.Count--
		s.LastPassed = h.Self().Handle
		result = abi.OK
	}
	h.Trace(event, handle, s.Count, result)
	s.release()
	return result
}

// Expire takes the running process, which was lent its hart, off the queue
// that it waits on, if its time is up.
func Expire(h *sched.Hart) {
	self := h.Self()
	if self.Expires > sched.Now() {
		return
	}
	switch hart.Peek(&self.Reason, "it looks again under the lock") {
	case abi.OnSemaphore:
		expireWait(h)
	case abi.OnMutex:
		expireLock(h)
	}
}

func expireWait(h *sched.Hart) {
	self := h.Self()
	s := scb(self.Object)
	s.acquire()
	// A SIGNAL may have come first. It ends the wait under this same lock, so
	// the process either has the pass or gives its place back, never both.
	if self.Reason == abi.OnSemaphore {
		s.Queue.Remove(h.PID)
		s.Count++
		h.Trace(abi.EventTimeout, s.Handle, s.Count, abi.TimedOut)
		h.Wake(h.PID, abi.TimedOut)
	}
	s.release()
}
