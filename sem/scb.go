// Package sem has the semaphores: a count, a queue and a lock each.
//
// A count of zero or more is the number of free passes, and the queue is empty.
// Below zero it is minus the length of the queue. SIGNAL hands its pass to the
// head of the queue, so a newcomer cannot take it. Nothing is promised about
// when that process runs, and a semaphore has no owner.
package sem

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// An index is the place of an SCB in Table.
type index uint16

// An SCB is a semaphore control block.
type SCB struct {
	// Guarded by lock.
	lock       sched.Lock
	Handle     abi.Handle // 0 while it is vacant
	Count      int32
	Initial    int32
	Queue      sched.Queue
	LastPassed abi.Handle // for the deadlock report
	Name       abi.Name
	generation uint64

	// Guarded by the lock of unused.
	link index

	_ [8]byte // to 128 bytes, as for a TCB
}

// Table holds every SCB. Slot 0 is not used, so that the zero Handle is nobody's.
var Table [abi.MaxSems]SCB

// unused is the SCBs that Create can take: a list, and all from fresh+1 on.
var unused struct {
	lock        sched.Lock
	list, fresh index
	taken       int
}

// Init prepares the table. No handle that leads to slot 0 may match it.
func Init() { Table[0].Handle = abi.NewHandle(1, 0) }

// scb returns the only SCB that s can name. The caller must lock it and
// compare handles: it may be vacant, or have a new owner.
func scb(s abi.Handle) *SCB { return &Table[s%abi.MaxSems] }

func (s *SCB) acquire() { s.lock.Acquire(sched.RankSCB) }
func (s *SCB) release() { s.lock.Release(sched.RankSCB) }

// Create is CREATE_SEM(count). It returns the handle.
func Create(h *sched.Hart, name *abi.Name, count int64) abi.Result {
	if count < 0 || count > abi.MaxCount {
		return abi.BadCount
	}
	unused.lock.Acquire(sched.RankSCBTable)
	i := unused.list
	if i != 0 {
		unused.list = Table[i].link
	} else if int(unused.fresh)+1 < len(Table) {
		unused.fresh++
		i = unused.fresh
	}
	if i != 0 {
		unused.taken++
	}
	unused.lock.Release(sched.RankSCBTable)
	if i == 0 {
		return abi.Full
	}

	s := &Table[i]
	s.acquire()
	s.generation++
	handle := abi.NewHandle(int(i), s.generation)
	s.Handle, s.Count, s.Initial, s.LastPassed, s.Name = handle, int32(count), int32(count), 0, *name
	h.TraceCreate(handle, s.Count, name)
	s.release()
	return abi.Result(handle)
}

// Delete is DELETE_SEM(s). Its waiters go on, and are told that they did not pass.
func Delete(h *sched.Hart, handle abi.Handle) abi.Result {
	s := scb(handle)
	s.acquire()
	if s.Handle != handle {
		s.release()
		return abi.Deleted
	}
	s.Handle, s.Count = 0, 0
	h.Trace(abi.EventDelete, handle, 0, abi.OK)
	for p := s.Queue.Detach(); p != sched.None; p = s.Queue.Detach() {
		h.Wake(p, abi.Deleted)
	}
	s.release()

	unused.lock.Acquire(sched.RankSCBTable)
	s.link, unused.list = unused.list, index(handle.Slot())
	unused.taken--
	unused.lock.Release(sched.RankSCBTable)
	return abi.OK
}
