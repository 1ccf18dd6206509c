package trace

import (
	"fmt"
	"slices"

	"pvos/internal/abi"
)

// A place is where the scheduler has a thread.
type place uint8

const (
	nowhere place = iota // the TCB is free
	blocked
	inRL
	onHart
)

// A thread is what the model knows of a TCB.
type thread struct {
	slot      uint16
	place     place
	hart      uint8
	reason    abi.Reason // NotWaiting as soon as its wait is over
	on        string     // what its latest call would wait for
	lent      bool       // still waiting, but running for Go's runtime
	suspended bool
	priority  int32 // that it is scheduled by

	handle  abi.Handle // of its latest process, which may have exited
	latest  *Process
	alive   bool
	runtime *Process // stands for the thread while it is no process

	shown appearance
	poll  poll
}

// A poll is a run of equal calls that only look. One step stands for them all,
// or a loop that watches another process would bury what that process does.
type poll struct {
	call  string
	count *int
}

// repeats reports whether the step only adds to t's poll.
func (t *thread) repeats(s *Step) bool {
	switch {
	case s.Kind != abi.EventState && s.Kind != abi.EventInspect:
		t.poll = poll{}
	case t.poll.call == s.Call && len(s.Changes) == 0:
		*t.poll.count++
		return true
	default:
		s.polls = new(1)
		t.poll = poll{s.Call, s.polls}
	}
	return false
}

// An appearance is how a thread figures in the State. It is zero if hidden.
type appearance struct {
	process *Process
	status  Status
	place   place
	hart    uint8
	level   int32 // its priority, while that decides where it is in RL
}

// identity returns who t is to the reader, or nil if it is hidden.
func (m *model) identity(t *thread) *Process {
	switch {
	case t.alive:
		return t.latest
	case !m.showRuntime:
		return nil
	case t.runtime == nil:
		t.runtime = &Process{Name: fmt.Sprintf("(Go thread %d)", t.slot), serial: m.nextSerial()}
	}
	return t.runtime
}

func (m *model) appearance(t *thread) appearance {
	a := appearance{process: m.identity(t), place: t.place}
	if a.process == nil || t.place == nowhere {
		return appearance{}
	}
	if t.lent && !m.showRuntime {
		a.place = blocked
	}
	if a.place == onHart {
		a.hart = t.hart
	} else if a.place == inRL {
		a.level = t.priority
	}
	switch {
	case t.suspended:
		a.status.Activity = Suspended
	case a.place == onHart:
		a.status.Activity = Running
	case a.place == inRL, t.reason == abi.OnSpawn && t.alive:
		a.status.Activity = Ready
	case t.reason == abi.OnWakeup:
		a.status.Activity = Sleeping
	case t.reason == abi.NotWaiting, t.reason == abi.OnSpawn:
		a.status.Activity = Parked
	default:
		a.status = Status{Waiting, t.on}
	}
	return a
}

// show makes the State agree with what the model now knows of t. Comparing
// appearances spares each event from knowing what is hidden: a waiter that is
// woken during a loan, say, turns up just where its thread already is.
func (m *model) show(t *thread) {
	old, now := t.shown, m.appearance(t)
	if old == now {
		return
	}
	t.shown = now
	if old.process != now.process || old.place != now.place || old.hart != now.hart || old.level != now.level {
		switch {
		case old.place == inRL:
			m.change(Change{Op: LeaveRL, Process: old.process})
		case old.place == onHart && m.now.Harts[old.hart] == old.process:
			m.change(Change{Op: SetHart, N: int32(old.hart)})
		}
		switch now.place {
		case inRL:
			m.change(Change{Op: JoinRL, N: m.shownAhead(t), Process: now.process})
		case onHart:
			m.change(Change{Op: SetHart, N: int32(now.hart), Process: now.process})
		}
	}
	if old.process != nil && old.process != now.process {
		m.change(Change{Op: SetStatus, Process: old.process})
	}
	if now.process != nil && (old.process != now.process || old.status != now.status) {
		m.change(Change{Op: SetStatus, Process: now.process, Status: now.status})
	}
}

// shownAhead counts the threads before t in RL that are not hidden.
func (m *model) shownAhead(t *thread) (n int32) {
	for _, ahead := range m.rl {
		if ahead == t {
			break
		}
		if ahead.shown.place == inRL {
			n++
		}
	}
	return n
}

func (m *model) move(t *thread, to place) {
	if t.place == inRL {
		m.rl = without(m.rl, t)
	}
	if t.place = to; to == inRL {
		i := len(m.rl)
		for i > 0 && m.rl[i-1].priority < t.priority {
			i--
		}
		m.rl = slices.Insert(m.rl, i, t)
	}
}

// schedule follows an event of the scheduler, and says what happened to t.
func (m *model) schedule(e abi.Event, t *thread) string {
	switch e.Kind {
	case abi.EventDispatch:
		m.move(t, onHart)
		t.hart = e.Hart
		return fmt.Sprintf("is dispatched on hart %d", e.Hart)
	case abi.EventReady:
		m.move(t, inRL)
		if m.rl[len(m.rl)-1] != t {
			return "joins RL, ahead of the less urgent"
		}
		return "joins the tail of RL"
	case abi.EventPreempt:
		if len(m.rl) > 0 && m.rl[0].priority > t.priority && m.rl[0].shown.place == inRL {
			return "is preempted for " + m.rl[0].shown.process.Name + ", which is more urgent"
		} else if len(m.rl) > 0 && m.rl[0].priority > t.priority {
			return "is preempted for a more urgent thread"
		}
		return "is preempted by the timer"
	case abi.EventLend:
		t.lent = true
		return "is lent a hart for Go's runtime, and goes on waiting"
	case abi.EventGone:
		m.move(t, nowhere)
		t.lent, t.reason = false, abi.NotWaiting
		return "ends"
	}
	m.move(t, blocked)
	if reason := abi.Reason(e.Count); reason != abi.NotWaiting || !t.lent {
		t.lent, t.reason = false, reason
	}
	switch {
	case t.suspended:
		return "leaves its hart, suspended"
	case t.reason == abi.NotWaiting, t.reason == abi.OnSpawn:
		return "leaves its hart, parked by Go's runtime"
	case t.reason == abi.OnWakeup:
		return "leaves its hart to sleep"
	}
	return "leaves its hart to wait for " + t.on
}
