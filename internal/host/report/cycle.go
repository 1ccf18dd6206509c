package report

import (
	"slices"

	"pvos/internal/abi"
)

// blocker returns the process that p appears to wait for, or nil.
//
// A mutex has an owner. A semaphore has none, but where it is used as a lock the last to pass it
// holds it. One that p itself passed last counts only if it began with one
// pass: a consumer that has emptied its buffer does not wait for itself.
func (s *survey) blocker(p *process) *process {
	var other *process
	switch sem := s.sems[p.Object]; {
	case p.Reason == abi.OnJoin:
		other = s.processes[p.Object]
	case p.Reason == abi.OnMutex && sem != nil:
		other = s.processes[sem.LastPassed]
	case p.Reason == abi.OnSemaphore && sem != nil && (sem.LastPassed != p.Handle || sem.Initial == 1):
		other = s.processes[sem.LastPassed]
	}
	if other == nil || other.State == abi.Exited {
		return nil
	}
	return other
}

// link says how p waits for its blocker.
func (s *survey) link(p *process) string {
	blocker := s.blocker(p).name
	if s.blocker(p) == p {
		blocker += " itself"
	}
	switch p.Reason {
	case abi.OnJoin:
		return "waits to join " + blocker
	case abi.OnMutex:
		return "waits for mutex " + s.sems[p.Object].name + ", owned by " + blocker + ", and only an owner can unlock"
	}
	return "waits on " + s.sems[p.Object].name + ", last passed by " + blocker
}

// cycles returns each ring of processes in which one waits for the next.
func (s *survey) cycles() (rings [][]*process) {
	seen := map[*process]bool{}
	for _, p := range s.live {
		var path []*process
		for ; p != nil && !seen[p]; p = s.blocker(p) {
			seen[p] = true
			path = append(path, p)
		}
		if start := slices.Index(path, p); start >= 0 {
			rings = append(rings, path[start:])
		}
	}
	return rings
}
