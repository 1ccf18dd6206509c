package sem

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// An owner runs at the highest priority among itself and the waiters of all its
// mutexes. It may be a waiter itself, so a change passes along a chain of owners.
// All here holds the lock of mutexes, and then one TCB's at a time.

// urgency returns a waiter's effective priority, which only this file can change.
func urgency(waiter sched.PID) sched.Priority {
	_, effective := waiter.TCB().Priority()
	return effective
}

// blocker returns the owner of the mutex that p waits for, or nil.
func (p *party) blocker() *party { return partyOf(Mutexes[p.awaits].Owner) }

// mostUrgentWaiter returns who that is, among the waiters of all p's mutexes,
// and its priority. With offChain it leaves out those that are onChain.
func (p *party) mostUrgentWaiter(offChain bool) (priority sched.Priority, waiter abi.Handle) {
	priority = abi.MinPriority
	for i := p.holds; i != 0; i = Mutexes[i].link {
		q := &Mutexes[i].Queue
		for w := q.Head; w != sched.None; w = q.Next(w) {
			if urgency(w) > priority && !(offChain && parties[w].onChain) {
				priority, waiter = urgency(w), parties[w].process
			}
		}
	}
	return priority, waiter
}

// inherit works out afresh what p inherits, and every owner that p waits for.
//
// The chain may end in a cycle, which is a deadlock. Those on it would keep up a
// priority for each other long after its source had timed out. So a first pass
// counts only waiters off the chain and the one just before, and a second, which
// only a cycle has, takes what the first one gathered all the way round.
func (p *party) inherit(h *sched.Hart) {
	length := 0
	for q := p; q != nil && !q.onChain; q = q.blocker() {
		q.onChain = true
		length++
	}
	var before *party
	for q, steps := p, 0; q != nil && steps < 2*length; before, q, steps = q, q.blocker(), steps+1 {
		priority, donor := q.mostUrgentWaiter(steps < length)
		if before != nil {
			if carried := urgency(sched.PID(before.process.Slot())); carried > priority {
				priority, donor = carried, before.process
			}
		}
		h.Inherit(q.process, priority, donor)
	}
	for q := p; q != nil && q.onChain; q = q.blocker() {
		q.onChain = false
	}
}
