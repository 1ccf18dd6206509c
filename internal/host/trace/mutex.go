package trace

import (
	"cmp"
	"fmt"
	"slices"

	"pvos/internal/abi"
)

var mutexCalls = map[abi.EventKind]string{
	abi.EventCreate:  "CREATE_MUTEX",
	abi.EventDelete:  "DELETE_MUTEX",
	abi.EventLock:    "LOCK",
	abi.EventUnlock:  "UNLOCK",
	abi.EventTimeout: "TIMEOUT",
}

// mutexCall follows a call on a mutex that stays.
func (m *model) mutexCall(e abi.Event, t *thread, mutex *Sem) {
	if e.Kind == abi.EventCreate {
		m.change(Change{Op: SetOwner, Sem: mutex})
		return
	}
	caller, was := m.step.Actor, *m.now.Sems[mutex]
	switch {
	case e.Kind == abi.EventTimeout:
		m.step.Effect = "it leaves the queue without the mutex"
		m.arrivals[mutex] = without(m.arrivals[mutex], caller)
	case e.Result != abi.OK:
		m.step.Effect = "it has an owner, and the caller does not wait"
	case e.Kind == abi.EventLock && e.Count == 1:
		m.step.Effect, t.on = "it has an owner, so the caller joins the queue", mutex.Name
		m.arrivals[mutex] = append(m.arrivals[mutex], caller)
	case e.Kind == abi.EventLock:
		m.step.Effect = "it was free, and the caller now owns it"
		m.change(Change{Op: SetOwner, Sem: mutex, Process: caller})
	case len(was.Queue) == 0:
		m.step.Effect = "nobody waits, so it is free"
		m.change(Change{Op: SetOwner, Sem: mutex})
	default:
		m.step.Effect = "it goes to " + was.Queue[0].Name
		m.change(Change{Op: SetOwner, Sem: mutex, Process: was.Queue[0]})
		m.change(Change{Op: Detach, Sem: mutex, Process: was.Queue[0]})
		m.reconsider(was.Owner)
		return // the arrivals change at the wake, which tells whom the kernel chose
	}
	m.showQueue(mutex)
	m.reconsider(was.Owner)
}

// handOver follows the end of a wait for a mutex that the waiter now owns.
func (m *model) handOver(mutex *Sem, to *Process) {
	if m.now.Sems[mutex].Owner != to {
		m.change(Change{Op: SetOwner, Sem: mutex, Process: to})
	}
	m.arrivals[mutex] = without(m.arrivals[mutex], to)
	m.showQueue(mutex)
}

// showQueue puts a mutex's waiters in the order in which they would get it.
func (m *model) showQueue(mutex *Sem) {
	want := slices.SortedStableFunc(slices.Values(m.arrivals[mutex]), func(a, b *Process) int {
		return cmp.Compare(m.now.Priorities[b].Effective, m.now.Priorities[a].Effective)
	})
	kept := 0
	for _, p := range slices.Clone(m.now.Sems[mutex].Queue) {
		if kept < len(want) && want[kept] == p {
			kept++
		} else {
			m.change(Change{Op: Detach, Sem: mutex, Process: p})
		}
	}
	for _, p := range want[kept:] {
		m.change(Change{Op: Attach, Sem: mutex, Process: p})
	}
}

// donor returns the most urgent waiter for any mutex of owner's, or nil.
func (m *model) donor(owner *Process) (donor *Process, priority int32) {
	for _, mutex := range m.mutexes {
		if scb := m.now.Sems[mutex]; scb.Owner == owner && len(scb.Queue) > 0 {
			if p := m.now.Priorities[scb.Queue[0]].Effective; donor == nil || p > priority {
				donor, priority = scb.Queue[0], p
			}
		}
	}
	return donor, priority
}

// reconsider finds from whom owner has its priority. The kernel records nothing
// when that passes from one waiter to an equal.
func (m *model) reconsider(owner *Process) {
	p := m.now.Priorities[owner]
	if donor, lent := m.donor(owner); p.From != nil && donor != nil && lent == p.Effective {
		p.From = donor
		m.setPriority(owner, p)
	}
}

func (m *model) setPriority(of *Process, p Priority) {
	if m.now.Priorities[of] == p {
		return
	}
	m.change(Change{Op: SetPriority, Process: of, Priority: p})
	for _, mutex := range m.mutexes {
		if slices.Contains(m.now.Sems[mutex].Queue, of) {
			m.showQueue(mutex)
		}
	}
}

// priorityEvent follows a change to the priority of t's process.
func (m *model) priorityEvent(e abi.Event, t *thread) {
	if !t.alive {
		m.step.Actor = nil
		return
	}
	p := m.now.Priorities[t.latest]
	if e.Kind == abi.EventSetPriority {
		m.step.Call, p = fmt.Sprintf("SET_PRIORITY(%d)", e.Count), Priority{Own: e.Count, Effective: e.Count}
		if donor, lent := m.donor(t.latest); donor != nil && lent > p.Own {
			p.Effective, p.From = lent, donor
		}
	} else if p.Effective, p.From = e.Count, nil; p.Effective > p.Own {
		p.From = m.thread(e.Other).latest
	}
	if p.From != nil {
		m.step.Effect = fmt.Sprintf("inherits priority %d from %s", p.Effective, p.From.Name)
	} else if e.Kind == abi.EventInherit {
		m.step.Effect = fmt.Sprintf("is back at priority %d", p.Effective)
	}
	m.setPriority(t.latest, p)
}
