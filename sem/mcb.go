package sem

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// Mutexes are not in the lecture, and a first reading can skip this file,
// mutex.go and inherit.go. A mutex is a lock with an owner, who inherits the
// priority of its waiters.

// A mutexIndex is the place of an MCB in Mutexes.
type mutexIndex uint16

// An MCB is a mutex control block. All of it is guarded by the lock of mutexes.
type MCB struct {
	Handle     abi.Handle  // 0 while it is vacant
	Owner      abi.Handle  // 0 while it is free; the process may have exited
	Queue      sched.Queue // in order of arrival
	link       mutexIndex  // the next that is vacant, or that has the same owner
	Name       abi.Name
	generation uint64
	_          [32]byte // to 128 bytes, as for a TCB
}

// Mutexes holds every MCB. Slot 0 is not used.
var Mutexes [abi.MaxMutexes]MCB

// mutexes has one lock for them all. A chain of owners runs through any number
// of mutexes in any order, so a lock for each would have no lock order.
var mutexes struct {
	lock          sched.Lock
	vacant, fresh mutexIndex // a list, and all from fresh+1 on
}

func indexOf(handle abi.Handle) mutexIndex { return mutexIndex(handle % abi.MaxMutexes) }

// lockMutexes takes their lock, and returns the MCB of handle or else nil.
//
//go:nosplit
func lockMutexes(handle abi.Handle) *MCB {
	mutexes.lock.Acquire(sched.RankMutexes)
	if m := &Mutexes[indexOf(handle)]; m.Handle == handle && handle != 0 {
		return m
	}
	return nil
}

func unlockMutexes() { mutexes.lock.Release(sched.RankMutexes) }

// CreateMutex returns the handle of a new mutex, which is free.
func CreateMutex(h *sched.Hart, name *abi.Name) abi.Result {
	lockMutexes(0)
	i := mutexes.vacant
	if i != 0 {
		mutexes.vacant = Mutexes[i].link
	} else if int(mutexes.fresh)+1 < len(Mutexes) {
		mutexes.fresh++
		i = mutexes.fresh
	}
	result := abi.Full
	if m := &Mutexes[i]; i != 0 {
		m.generation++
		m.Handle, m.Name = abi.NewHandle(abi.MaxSems+int(i), m.generation), *name
		h.TraceCreate(m.Handle, 0, name)
		result = abi.Result(m.Handle)
	}
	unlockMutexes()
	return result
}

// DeleteMutex deletes a mutex. Its waiters go on, and are told that they do not own it.
func DeleteMutex(h *sched.Hart, handle abi.Handle) abi.Result {
	m := lockMutexes(handle)
	if m == nil {
		unlockMutexes()
		return abi.Deleted
	}
	h.Trace(abi.EventDelete, handle, 0, abi.OK)
	for m.Queue.Head != sched.None {
		m.dismiss(h, m.Queue.Head, abi.Deleted)
	}
	if owner := partyOf(m.Owner); owner != nil {
		owner.giveUp(m)
		owner.inherit(h)
	}
	m.Handle, m.Owner = 0, 0
	m.link, mutexes.vacant = mutexes.vacant, indexOf(handle)
	unlockMutexes()
	return abi.OK
}

// InspectMutex fills in the owner, and then the waiters in the order in which
// they would get the mutex. It returns how many those are in all.
func InspectMutex(handle abi.Handle, into *abi.Queue) (n int, ok bool) {
	m := lockMutexes(handle)
	if m != nil && m.Owner != 0 {
		into[0], n = m.Owner, 1
		for priority := abi.MaxPriority; priority >= abi.MinPriority; priority-- {
			for p := m.Queue.Head; p != sched.None && n < len(into); p = m.Queue.Next(p) {
				if urgency(p) == priority {
					into[n] = p.TCB().Handle
					n++
				}
			}
		}
	}
	unlockMutexes()
	return n, m != nil
}

// Owns reports whether p owns a mutex.
func Owns(p abi.Handle) bool {
	lockMutexes(0)
	owner := partyOf(p)
	owns := owner != nil && owner.holds != 0
	unlockMutexes()
	return owns
}

// A party is what the mutexes know of a process. Their lock guards it.
type party struct {
	process abi.Handle
	holds   mutexIndex // a list
	awaits  mutexIndex
	onChain bool // see inherit
}

var parties [abi.MaxThreads]party

// running returns the running process's party, in place of that of its TCB's last.
func running(h *sched.Hart) *party {
	p := &parties[h.PID%abi.MaxThreads]
	if self := h.Self().Handle; p.process != self {
		*p = party{process: self}
	}
	return p
}

// partyOf returns nil if the process has exited and its TCB has another party now.
func partyOf(process abi.Handle) *party {
	if p := &parties[process%abi.MaxThreads]; p.process == process && process != 0 {
		return p
	}
	return nil
}

// take makes p the owner of m.
func (p *party) take(m *MCB) {
	m.Owner, m.link, p.holds = p.process, p.holds, indexOf(m.Handle)
}

// giveUp undoes take.
func (p *party) giveUp(m *MCB) {
	at := &p.holds
	for *at != indexOf(m.Handle) {
		at = &Mutexes[*at%abi.MaxMutexes].link
	}
	m.Owner, *at = 0, m.link
}

// dismiss takes p off m's queue, and ends its wait with result.
func (m *MCB) dismiss(h *sched.Hart, p sched.PID, result abi.Result) {
	m.Queue.Remove(p)
	parties[p].awaits = 0
	h.Wake(p, result)
}
