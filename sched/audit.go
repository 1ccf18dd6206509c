package sched

import (
	"math/bits"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// Audit panics unless each TCB is on RL or on one hart at most, and is marked so.
func Audit() {
	RL.lock.Acquire(RankRL)
	hart.Unwatched() // a hart that gives up its thread meanwhile only looks idle a little early
	var seen pidSet
	ready, idle := auditPlaces(&seen)
	// Each TCB on RL has had an idle hart woken for it, while there was one.
	if RL.asleep != 0 && ready > idle-bits.OnesCount8(uint8(RL.asleep)) {
		riscv64.Panic("audit: a hart sleeps while a TCB is ready")
	}
	hart.Watched()
	RL.lock.Release(RankRL)
}

// AuditAtRest is for the explorer, when no hart is in the middle of a change. It
// also finds a thread that is lost. It returns a ready thread, if there is one,
// and the highest priority on RL or set aside.
//
//go:norace
func AuditAtRest() (ready PID, top Priority) {
	var seen pidSet
	auditPlaces(&seen)
	for p, end := Main, Threads(); p < end; p++ {
		t := p.TCB()
		switch placed, stirs := !seen.add(p), t.Place == Ready || t.Place == OnErrand || t.Place == Running; {
		case stirs && !placed:
			riscv64.Panic("audit: a process is lost: it waits for nothing, and is neither on RL nor on a hart")
		case placed && !stirs, t.Place == Running && Harts[t.Hart].PID != p:
			riscv64.Panic("audit: a process runs, though its TCB says that it does not")
		case t.Place == Running && t.Suspended && !Harts[t.Hart].fenced:
			riscv64.Panic("audit: a process can still run the program's code, though its SUSPEND has returned")
		case t.Place == Parked && !t.Suspended && t.Stateword.Whole && !inLibrary(&t.Stateword.Frame):
			riscv64.Panic("audit: a process stays parked, though its RESUME has returned") // a signal of Go's would hide it
		case t.waiting != (t.Reason == abi.OnWakeup):
			riscv64.Panic("audit: a TCB's waiting bit disagrees with whether it sleeps")
		case t.waiting && t.wakeupWaiting:
			riscv64.Panic("audit: a process sleeps while a wakeup waits for it")
		case t.Reason == abi.OnJoin && Table[t.Object.Slot()].Handle != t.Object:
			riscv64.Panic("audit: a process waits to join one that has exited")
		}
	}
	if RL.Head != None {
		return RL.Head, RL.priority
	} else if aside.levels != 0 {
		highest := bits.Len64(aside.levels) - 1
		return aside.queues[highest].Head, Priority(highest) + abi.MinPriority
	}
	return errands.Head, abi.MinPriority
}

type pidSet [abi.MaxThreads / 64]uint64

// add reports whether p was not in the set before.
//
//go:norace
func (s *pidSet) add(p PID) bool {
	was := s[p/64]
	s[p/64] |= 1 << (p % 64)
	return s[p/64] != was
}

//go:norace
func auditPlaces(seen *pidSet) (ready, idle int) {
	for i := range Up {
		p := Harts[i].PID
		if p == None {
			idle++
		} else if !seen.add(p) {
			riscv64.Panic("audit: a TCB is on two harts")
		}
	}
	readyQueues(func(q *Queue) bool {
		ready += auditQueue(q, seen)
		return true
	})
	return ready, idle
}

//go:norace
func auditQueue(q *Queue, seen *pidSet) (n int) {
	for p := q.Head; p != None; p, n = q.Next(p), n+1 {
		switch t := p.TCB(); {
		case !seen.add(p):
			riscv64.Panic("audit: ", t.Name.Text(), " is on RL twice, or on RL and on a hart")
		case t.Place != Ready && t.Place != OnErrand:
			riscv64.Panic("audit: ", t.Name.Text(), " is on RL, but is not ready")
		case q == &RL.Queue && t.priority != RL.priority,
			q != &RL.Queue && q != &errands.Queue && (q != &aside.queues[level(t.priority)] || t.priority >= RL.priority):
			riscv64.Panic("audit: a ready TCB is not among those of its priority")
		}
	}
	return n
}
