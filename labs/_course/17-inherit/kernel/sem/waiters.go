package sem

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// What the rest of package sem needs to know of waiters, in the lab "inherit".
// The caller holds the lock of mutexes.

// urgency returns a waiter's effective priority.
func urgency(waiter sched.PID) sched.Priority {
	_, effective := waiter.TCB().Priority()
	return effective
}

// blocker returns the owner of the mutex that p waits for, or nil.
func (p *party) blocker() *party { return partyOf(Mutexes[p.awaits].Owner) }

// mostUrgentWaiter is what the audit compares an owner's inherited priority with.
//
//go:norace
func (p *party) mostUrgentWaiter(bool) (priority sched.Priority, waiter abi.Handle) {
	priority = abi.MinPriority
	for w, end := sched.Main, sched.Threads(); w < end && p.holds != 0; w++ {
		if parties[w].blocker() == p && urgency(w) > priority {
			priority, waiter = urgency(w), w.TCB().Handle
		}
	}
	return priority, waiter
}
