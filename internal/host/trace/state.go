// Package trace turns the kernel's events into what a person reads: the
// lecture's table, a timeline page, and a file for Perfetto.
//
// The kernel's events speak of threads and table slots. A model follows them
// and makes Steps, which speak of processes and semaphores, and which list the
// Changes that they made to the State. Only the model knows what an event
// means; every view just applies Changes.
package trace

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"pvos/internal/abi"
)

// A Process is one life of a process, or one of the Go runtime's threads.
type Process struct {
	Name   string
	serial int // orders processes by birth
}

// A Sem is one life of a semaphore, or of a mutex.
type Sem struct {
	Name   string
	Mutex  bool
	serial int
}

// An Activity is what a process is doing, or a hart with the kernel's locks. The page knows them by number.
type Activity uint8

// The activities.
const (
	Absent Activity = iota // not yet born, or exited
	Running
	Ready
	Waiting
	Sleeping
	Suspended
	Parked // blocked by Go's runtime, which the kernel sees as a futex
	Holding
	Spinning
)

func (a Activity) String() string {
	return [...]string{"absent", "running", "ready", "waiting", "sleeping", "suspended", "parked by Go", "holds", "spins on"}[a]
}

// A Status is an Activity, and what that waits for, holds or spins on.
type Status struct {
	Activity Activity
	On       string
}

// A Priority is a process's. Most have the zero one.
type Priority struct {
	Own, Effective int32
	From           *Process // the waiter that it inherits from, if it does
}

func (p Priority) String() string {
	if p.From == nil {
		return fmt.Sprint(p.Effective)
	}
	return fmt.Sprintf("%d from %s", p.Effective, p.From.Name)
}

// An Op says what a Change does. The page knows them by number.
type Op uint8

// The operations.
const (
	SetStatus   Op = iota // Process gets Status
	SetHart               // hart N gets Process, or nil
	JoinRL                // Process goes into RL at position N
	LeaveRL               // Process leaves RL
	SetCount              // Sem gets the count N, and exists from now on
	DeleteSem             // Sem is gone, with its queue
	Attach                // Process joins the tail of Sem's queue
	Detach                // Process leaves Sem's queue
	SetOwner              // the mutex Sem gets the owner Process, or nil, and exists from now on
	SetPriority           // Process gets Priority
	SetLocks              // hart N gets Status
)

// A Change is one edit to the State.
type Change struct {
	Op       Op
	N        int32
	Process  *Process
	Sem      *Sem
	Status   Status
	Priority Priority
}

// A Step is one event of the kernel, as it is shown.
type Step struct {
	Time    int64 // nanoseconds since boot
	Kind    abi.EventKind
	Hart    uint8
	PC      abi.Addr // a return address; 0 unless a process made a call
	Actor   *Process // nil if it is the hart that uses a lock
	Sem     *Sem     // the semaphore or mutex concerned, if one is
	Woken   *Process // whose wait the Actor ended, if not its own
	Call    string   // as the lecture writes it, WAIT(s); empty if the scheduler made the step
	Effect  string   // what came of it, in words
	Changes []Change
	polls   *int // for STATE and INSPECT, how many such calls in a row the step stands for
}

// effect is Effect, once it is known how long a poll went on.
func (s *Step) effect() string {
	if s.polls != nil && *s.polls > 1 {
		return fmt.Sprint(*s.polls, " times in a row")
	}
	return s.Effect
}

// An SCB is what the lecture's table shows of a semaphore, or of a mutex.
type SCB struct {
	Count int32
	Owner *Process
	Queue []*Process // in the order in which they would go on
}

// A State is the kernel at one moment.
type State struct {
	Status map[*Process]Status
	Sems   map[*Sem]*SCB
	Harts  [abi.MaxHarts]*Process
	RL     []*Process

	Priorities map[*Process]Priority // but the zero ones
	Locks      [abi.MaxHarts]Status
}

func newState() *State {
	return &State{Status: map[*Process]Status{}, Sems: map[*Sem]*SCB{}, Priorities: map[*Process]Priority{}}
}

func (s *State) apply(c Change) {
	switch c.Op {
	case SetStatus:
		if c.Status.Activity == Absent {
			delete(s.Status, c.Process)
			delete(s.Priorities, c.Process)
		} else {
			s.Status[c.Process] = c.Status
		}
	case SetHart:
		s.Harts[c.N] = c.Process
	case JoinRL:
		s.RL = slices.Insert(s.RL, min(int(c.N), len(s.RL)), c.Process)
	case LeaveRL:
		s.RL = without(s.RL, c.Process)
	case SetCount, SetOwner:
		if s.Sems[c.Sem] == nil {
			s.Sems[c.Sem] = &SCB{}
		}
		s.Sems[c.Sem].Count, s.Sems[c.Sem].Owner = c.N, c.Process
	case SetPriority:
		if s.Priorities[c.Process] = c.Priority; c.Priority == (Priority{}) {
			delete(s.Priorities, c.Process)
		}
	case SetLocks:
		s.Locks[c.N] = c.Status
	case DeleteSem:
		delete(s.Sems, c.Sem)
	case Attach:
		s.Sems[c.Sem].Queue = append(s.Sems[c.Sem].Queue, c.Process)
	case Detach:
		s.Sems[c.Sem].Queue = without(s.Sems[c.Sem].Queue, c.Process)
	}
}

// changes returns the Changes that make s from an empty State, in an order
// that does not depend on the order of a map.
func (s *State) changes() []Change {
	var all []Change
	for _, p := range slices.SortedFunc(maps.Keys(s.Status), byBirth) {
		all = append(all, Change{Op: SetStatus, Process: p, Status: s.Status[p]})
		if priority, ok := s.Priorities[p]; ok {
			all = append(all, Change{Op: SetPriority, Process: p, Priority: priority})
		}
	}
	for hart, p := range s.Harts {
		if p != nil {
			all = append(all, Change{Op: SetHart, N: int32(hart), Process: p})
		}
		if s.Locks[hart] != (Status{}) {
			all = append(all, Change{Op: SetLocks, N: int32(hart), Status: s.Locks[hart]})
		}
	}
	for i, p := range s.RL {
		all = append(all, Change{Op: JoinRL, N: int32(i), Process: p})
	}
	byCreation := func(a, b *Sem) int { return cmp.Compare(a.serial, b.serial) }
	for _, sem := range slices.SortedFunc(maps.Keys(s.Sems), byCreation) {
		if sem.Mutex {
			all = append(all, Change{Op: SetOwner, Sem: sem, Process: s.Sems[sem].Owner})
		} else {
			all = append(all, Change{Op: SetCount, Sem: sem, N: s.Sems[sem].Count})
		}
		for _, p := range s.Sems[sem].Queue {
			all = append(all, Change{Op: Attach, Sem: sem, Process: p})
		}
	}
	return all
}

func byBirth(a, b *Process) int { return cmp.Compare(a.serial, b.serial) }

func without[T comparable](list []T, item T) []T {
	if i := slices.Index(list, item); i >= 0 {
		return slices.Delete(list, i, i+1)
	}
	return list
}
