package sem

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/klog"
	"pvos/sched"
)

const countDisagrees = "audit: a semaphore's count disagrees with the length of its queue"

// Audit panics unless every count agrees with its queue, every waiter with the
// queue that it is on, and every priority with the mutexes.
func Audit() {
	_, end := Census()
	for i := 1; i < end; i++ {
		s := &Table[i]
		s.acquire()
		s.audit()
		s.release()
	}
	mutexes.lock.Acquire(sched.RankMutexes)
	auditMutexes()
	mutexes.lock.Release(sched.RankMutexes)
}

// AuditAtRest is Audit for the explorer, when no hart is in the middle of a
// change. It also finds a waiter that is on no queue.
//
//go:norace
func AuditAtRest() {
	queued := auditMutexes()
	for i := range unused.fresh {
		queued += Table[i+1].audit()
	}
	for p, end := sched.Main, sched.Threads(); p < end; p++ {
		if reason := p.TCB().Reason; reason == abi.OnSemaphore || reason == abi.OnMutex {
			queued--
		}
	}
	if queued != 0 {
		riscv64.Panic("audit: a process is lost: it waits, and is on no queue")
	}
}

//go:norace
func (s *SCB) audit() (queued int32) {
	if queued = waiters(&s.Queue, abi.OnSemaphore, s.Handle); queued != max(-s.Count, 0) {
		riscv64.Panic(countDisagrees)
	}
	return queued
}

// waiters returns the length of the queue of an object.
//
//go:norace
func waiters(q *sched.Queue, reason abi.Reason, object abi.Handle) (n int32) {
	for p := q.Head; p != sched.None && n <= abi.MaxThreads; p, n = q.Next(p), n+1 {
		if t := p.TCB(); t.Reason != reason || t.Object != object {
			riscv64.Panic("audit: a TCB is on the queue of something that it does not wait for")
		}
	}
	return n
}

//go:norace
func auditMutexes() (queued int32) {
	for i := range mutexes.fresh {
		m := &Mutexes[i+1]
		if queued += waiters(&m.Queue, abi.OnMutex, m.Handle); m.Queue.Head != sched.None && m.Owner == 0 {
			riscv64.Panic("audit: a mutex is free while a process waits for it")
		}
	}
	for p, end := sched.Main, sched.Threads(); p < end && mutexes.fresh != 0; p++ {
		if party := &parties[p]; party.process != 0 {
			party.audit(p.TCB())
		}
	}
	return queued
}

//go:norace
func (p *party) audit(t *sched.TCB) {
	inherited, alive := sched.Inherited(p.process)
	due, waiter := p.mostUrgentWaiter(false)
	if !alive || inherited == due || p.awaits != 0 && inherited > due && p.onCycle() {
		return
	}
	var is, should klog.Line
	is.Int(int64(inherited))
	should.Int(int64(due))
	if waiter != 0 {
		should.Text(", from ")
		should.Text(sched.Table[waiter.Slot()].Name.Text())
	}
	riscv64.Panic("audit: what ", t.Name.Text(), " inherits is not the priority of the most urgent that waits for it: it is ", is.String(), ", and should be ", should.String())
}

//go:norace
func (p *party) onCycle() bool {
	q := p.blocker()
	for steps := 0; q != nil && q != p && steps < abi.MaxProcesses; steps++ {
		q = q.blocker()
	}
	return q == p
}
