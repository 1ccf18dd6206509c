package trace

import (
	"fmt"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/image"
)

// A kernelLock is one of the kernel's spin locks, as it was named when a hart went for it.
type kernelLock struct {
	at   abi.Addr
	name string
}

// hartLocks is what the model knows of a hart's locks.
type hartLocks struct {
	held    []kernelLock
	wanted  kernelLock // that it spins on
	serving bool       // the last thread that it ran is shown
}

func (h *hartLocks) index(at abi.Addr) int {
	return slices.IndexFunc(h.held, func(l kernelLock) bool { return l.at == at })
}

func (h *hartLocks) status() Status {
	var names []string
	for _, l := range h.held {
		names = append(names, l.name)
	}
	switch held := strings.Join(names, ", "); {
	case h.wanted.at != 0 && held != "":
		return Status{Spinning, h.wanted.name + ", holding " + held}
	case h.wanted.at != 0:
		return Status{Spinning, h.wanted.name}
	case held != "":
		return Status{Holding, held}
	}
	return Status{}
}

// lockName names a lock after the variable that it is in.
func (m *model) lockName(at abi.Addr) string {
	var s image.Symbol
	found := false
	if m.symbolAt != nil {
		s, found = m.symbolAt(at)
	}
	slot := func(of int) int { return int(at-s.Addr) * of / int(s.Size) }
	switch {
	case !found:
		return fmt.Sprintf("%#x", at)
	case s.Name == "pvos/sched.Table":
		if t := &m.threads[slot(abi.MaxThreads)]; t.alive {
			return t.latest.Name + "'s TCB"
		}
		return fmt.Sprint("TCB ", slot(abi.MaxThreads))
	case s.Name == "pvos/sem.Table":
		if sem := m.semAt[slot(abi.MaxSems)]; sem != nil {
			return sem.Name
		}
		return fmt.Sprint("SCB ", slot(abi.MaxSems))
	case s.Name == "pvos/sched.RL":
		return "RL"
	}
	return s.Name[strings.LastIndex(s.Name, "/")+1:]
}

// lockEvent follows a hart's use of a lock. What a hart does for a hidden thread
// is hidden too, unless another spins because of it.
func (m *model) lockEvent(e abi.Event) {
	h, lock := &m.locks[e.Hart], kernelLock{abi.Addr(e.Object), m.lockName(abi.Addr(e.Object))}
	h.wanted = kernelLock{}
	switch e.Kind {
	case abi.EventSpin:
		h.wanted, m.step.Effect = lock, "spins on the lock of "+lock.name
		for other := range m.locks {
			if m.locks[other].index(lock.at) >= 0 && h.serving {
				m.step.Effect += fmt.Sprintf(", which hart %d holds", other)
				m.showLocks(other)
			}
		}
	case abi.EventAcquire:
		h.held, m.step.Effect = append(h.held, lock), "takes the lock of "+lock.name
	case abi.EventRelease:
		if i := h.index(lock.at); i >= 0 {
			lock = h.held[i]
			h.held = slices.Delete(h.held, i, i+1)
		}
		m.step.Effect = "frees the lock of " + lock.name
	}
	if h.serving || m.showRuntime || m.now.Locks[e.Hart] != (Status{}) {
		m.showLocks(int(e.Hart))
	}
}

func (m *model) showLocks(hart int) {
	if status := m.locks[hart].status(); status != m.now.Locks[hart] {
		m.change(Change{Op: SetLocks, N: int32(hart), Status: status})
	}
}
