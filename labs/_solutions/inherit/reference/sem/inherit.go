package sem

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// inherit works out afresh what p inherits, and each owner that it waits for.
// Twice round a cycle takes the highest priority on it to all.
func (p *party) inherit(h *sched.Hart) {
	length := 0
	for q := p; q != nil && !q.onChain; q = q.blocker() {
		q.onChain = true
		length++
	}
	for q, steps := p, 0; q != nil && steps < 2*length; q, steps = q.blocker(), steps+1 {
		q.onChain = false
		priority, donor := q.highest()
		h.Inherit(q.process, priority, donor)
	}
}

func (p *party) highest() (priority sched.Priority, donor abi.Handle) {
	priority = abi.MinPriority
	for i := p.holds; i != 0; i = Mutexes[i].link {
		q := &Mutexes[i].Queue
		for w := q.Head; w != sched.None; w = q.Next(w) {
			if urgency(w) > priority {
				priority, donor = urgency(w), parties[w].process
			}
		}
	}
	return priority, donor
}
