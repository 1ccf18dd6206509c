package sem

import (
	"pvos/internal/abi"
	"pvos/sched"
)

// ceiling returns the highest priority among m's waiters.
func (m *MCB) ceiling() sched.Priority {
	highest := abi.MinPriority
	for w := m.Queue.Head; w != sched.None; w = m.Queue.Next(w) {
		highest = max(highest, urgency(w))
	}
	return highest
}

// inherit follows the chain with no marks. One that is longer than twice the
// number of processes must have been round a cycle twice.
func (p *party) inherit(h *sched.Hart) {
	for steps := 0; p != nil && steps < 2*abi.MaxProcesses; p, steps = p.blocker(), steps+1 {
		priority := abi.MinPriority
		for i := p.holds; i != 0; i = Mutexes[i].link {
			priority = max(priority, Mutexes[i].ceiling())
		}
		h.Inherit(p.process, priority, 0)
	}
}
