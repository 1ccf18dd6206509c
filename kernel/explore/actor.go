package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/linux"
	"pvos/qemu/virt"
	"pvos/sched"
)

// An actor is a goroutine, for as long as it is one process or none.
type actor struct {
	id  abi.Actor
	g   uint64
	pid sched.PID // its thread when it was last held

	next    abi.Entry // what it will do
	due     virt.Time // if next is the end of a delay
	held    bool
	granted bool // it was chosen, and is on its way back to the trap
	enabled bool // as the log has it
	woken   bool // the log has it that it goes on in this step

	since uint32 // the step from which it has waited
	key   uint64 // its priority
	path  uint64 // a bit for each place that it has been
	draws uint64 // how much luck it has used

	spin
}

var (
	actors     [abi.MaxActors]actor
	actorCount abi.Actor
	live       [abi.MaxActors]abi.Actor // in order of appearance
	liveCount  int
)

func living() []abi.Actor { return live[:liveCount] }

func (a *actor) calls(c abi.Call) bool { return a.next.Op == abi.OpCall && abi.Call(a.next.Size) == c }

// find returns the running goroutine's actor, or nil.
func find(h *sched.Hart) *actor {
	g := h.Frame.X[riscv64.G]
	if a := &actors[run.owner]; a.g == g {
		return a
	}
	for _, id := range living() {
		if actors[id].g == g {
			return &actors[id]
		}
	}
	return nil
}

// current returns the running goroutine's actor, which may be a new one.
func current(h *sched.Hart) *actor {
	a := find(h)
	if a == nil {
		if actorCount == abi.MaxActors || liveCount > Actors {
			finish(h, abi.EndCrowded)
		}
		a = &actors[actorCount]
		a.id, a.g = actorCount, h.Frame.X[riscv64.G]
		live[liveCount] = a.id
		actorCount++
		liveCount++
	}
	if a.id != run.owner && !a.held && !a.woken && run.planned {
		a.woken = true
		record(abi.Entry{Op: abi.OpWoken, Actor: a.id, Value: uint64(h.Self().Handle)})
	}
	return a
}

// retire forgets an actor that has taken its last step.
func retire(a *actor) {
	a.g = 0
	for i, id := range living() {
		if id == a.id {
			copy(live[i:], live[i+1:liveCount])
			liveCount--
			break
		}
	}
	a.setEnabled(false)
}

func (a *actor) setEnabled(to bool) {
	if to == a.enabled {
		return
	}
	op := abi.OpDisabled
	if a.enabled = to; to {
		op, a.since = abi.OpEnabled, run.steps
	}
	record(abi.Entry{Op: op, Actor: a.id})
}

// hold stops the running goroutine before it does next, and returns its actor
// once that is the explorer's choice. The Frame must lead back to the same trap.
func hold(h *sched.Hart, next abi.Entry, due virt.Time) *actor {
	a := current(h)
	if !a.held { // else a signal has only disturbed it
		next.Actor = a.id
		a.next, a.due, a.held, a.pid = next, due, true, h.PID
		settle()
		a.watch(h)
		a.rank()

		// Mostly the same actor goes on, and that needs no switch.
		if sched.RL.Head == sched.None && run.planned && a.id == run.owner && !disturbed && !linux.Ending() {
			if next := choose(h); next == a {
				a.granted = true
			} else {
				release(h, next)
			}
		}
	}
	for !a.granted {
		linux.Deliver(h)
		h.Park(virt.Never)
	}
	a.granted, a.held = false, false
	return a
}

// disturbed says that this step has asked something of Go's runtime, which may
// have left a thread asleep that must finish first.
var disturbed bool

// release starts the step of a, or resumes a runaway if a is nil.
func release(h *sched.Hart, a *actor) {
	switch {
	case a == nil:
		resumeRunaway(h)
	case a.held:
		a.granted = true
		h.Unpark(a.pid)
	default: // its time is up
		advance(a.due)
		a.do(a.next)
		h.Rouse(a.pid)
	}
}

// begin makes the next step a's.
func begin(h *sched.Hart, a *actor) *actor {
	if run.steps++; run.steps > plan().Steps || exchange().Entries+4*abi.MaxActors > uint64(plan().Capacity) {
		finish(h, abi.EndSteps)
	}
	run.owner, runaways.ticks, a.since = a.id, 0, run.steps
	disturbed, starting = false, true
	return a
}

func longestHeld() (oldest *actor) {
	for _, id := range living() {
		if a := &actors[id]; a.held && (oldest == nil || a.since < oldest.since) {
			oldest = a
		}
	}
	return oldest
}

// survey finds out who can take a step.
func survey() {
	var settler *actor
	busy := runaways.count > 0
	for _, id := range living() {
		a := &actors[id]
		t := a.pid.TCB()
		timed := !a.held && t.Place == sched.Blocked && t.Alarm() != virt.Never && t.Stateword.X[riscv64.G] == a.g
		if timed && a.next.Op != abi.OpTimeout {
			a.next, a.due = abi.Entry{Op: abi.OpTimeout, Actor: id, Addr: abi.Addr(t.Object), PC: t.Site}, t.Alarm()
			a.rank()
		}
		a.woken = false
		if a.held && a.calls(abi.CallSettle) {
			settler = a
			continue
		}
		a.setEnabled((timed || a.held && !a.spinning) && !t.Suspended)
		busy = busy || a.enabled
	}
	if settler != nil {
		settler.setEnabled(!busy)
	}
	if disturbed || run.owner == abi.ClockActor {
		clock := &actors[abi.ClockActor]
		clock.pid = sched.None
		for p := sched.Main; p < sched.Threads(); p++ {
			if at := p.TCB().Alarm(); linux.Polling(p) && at != virt.Never {
				clock.pid, clock.due, clock.next = p, at, abi.Entry{Op: abi.OpTimer}
				clock.rank()
				note(abi.NoteTimers)
			}
		}
		clock.setEnabled(clock.pid != sched.None)
	}
}
