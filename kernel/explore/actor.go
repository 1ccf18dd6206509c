package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/linux"
	"pvos/qemu/virt"
	"pvos/sched"
)

// An actor is a goroutine, for as long as it is one process or none.
type actor struct {
	id      abi.Actor
	slot    slot
	servant bool // of Go's runtime
	g       abi.Addr
	pid     sched.PID // its thread when it was last held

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

	// A lab's check has asked that it be the last to go on, at so many kernel calls from now.
	lag     uint8
	lagging bool

	spin
}

// A slot is an actor's place in the table, which a later one may have again.
type slot uint16

const clockSlot slot = 0

// crowd holds the actors that have appeared and not ended.
var crowd struct {
	table [abi.MaxLiving + 4]actor
	live  [abi.MaxLiving + 4]slot // in order of appearance
	count int
	next  abi.Actor
}

func (s slot) actor() *actor { return &crowd.table[s] }
func living() []slot         { return crowd.live[:crowd.count] }
func owner() *actor          { return step.owner.actor() }

// waitsForClock reports whether a's next step is the end of a delay, or the firing of a timer.
func (a *actor) waitsForClock() bool { return a.next.Op == abi.OpTimeout || a.slot == clockSlot }

func (a *actor) calls(c abi.Call) bool { return a.next.Op == abi.OpCall && abi.Call(a.next.Size) == c }

// find returns the running goroutine's actor, or nil.
func find(h *sched.Hart) *actor { return actorOf(abi.Addr(h.Frame.X[riscv64.G])) }

func actorOf(g abi.Addr) *actor {
	if owner().g == g {
		return owner()
	}
	for _, s := range living() {
		if s.actor().g == g {
			return s.actor()
		}
	}
	return nil
}

// numbered returns the living actor with that number, or nil.
func numbered(id abi.Actor) *actor {
	if id == abi.ClockActor {
		return clockSlot.actor()
	}
	for _, s := range living() {
		if s.actor().id == id {
			return s.actor()
		}
	}
	return nil
}

// admit makes an actor of a goroutine, with the origin of its go statement if that was seen.
func admit(h *sched.Hart, g abi.Addr, o origin) *actor {
	if crowd.count > Actors {
		finish(h, abi.EndCrowded)
	}
	s := clockSlot + 1
	for s.actor().g != 0 || s == step.owner {
		s++
	}
	a := s.actor()
	*a = actor{id: crowd.next, slot: s, g: g, since: run.steps}
	crowd.live[crowd.count] = s
	crowd.count++
	crowd.next++
	if a.id != abi.MainActor && !probes().Version1 {
		born := abi.Entry{Op: abi.OpBorn, Actor: a.id, PC: o.site, Inside: o.inside, Value: uint64(linux.Word(g + probes().GoID))}
		if a.servant = linux.Word(g+probes().GoPC) < probes().RuntimeEnd; a.servant {
			born.Flags = abi.OfRuntime
		}
		record(born)
		watchLibraries()
	}
	return a
}

// current returns the running goroutine's actor, which may be a new one.
func current(h *sched.Hart) *actor {
	a := find(h)
	if a == nil {
		a = admit(h, abi.Addr(h.Frame.X[riscv64.G]), origin{})
	}
	if a != owner() && !a.held && !a.woken && run.planned {
		a.woken, step.stirred = true, true
		record(abi.Entry{Op: abi.OpWoken, Actor: a.id, Value: uint64(h.Self().Handle)})
	}
	return a
}

// retire forgets an actor that has taken its last step.
func retire(a *actor) {
	a.g = 0
	for i, s := range living() {
		if s == a.slot {
			copy(crowd.live[i:], living()[i+1:])
			crowd.count--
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
		if a.lagging = next.Op == abi.OpCall && a.lag == 1; next.Op == abi.OpCall && a.lag > 0 {
			a.lag--
		}
		settle()
		a.watch(h)
		a.rank()

		// Mostly the same actor goes on, and that needs no switch.
		if sched.RL.Head == sched.None && run.planned && a == owner() && !step.disturbed && !console.Ending() {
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

// release starts the step of a, or resumes a runaway if a is nil.
func release(h *sched.Hart, a *actor) {
	switch {
	case a == nil:
		resumeRunaway(h)
	case a.held:
		a.granted = true
		h.Unpark(a.pid)
	default: // its time is up
		a.do(a.next)
		if elapse(h, a.due); a.pid != sched.None { // a pulse has no thread
			h.Rouse(a.pid)
		}
	}
}

// begin makes the next step a's.
func begin(h *sched.Hart, a *actor, flags abi.EntryFlags) *actor {
	const mostInAStep = 16 * abi.MaxLiving // entries, besides the libraries'
	run.steps++
	if run.steps-library.steps > plan().Steps || exchange().Entries+mostInAStep > uint64(plan().Capacity) {
		finish(h, abi.EndSteps)
	}
	step.owner, step.first, step.flags, step.ticks = a.slot, 0, flags|abi.StartsStep, 0
	step.disturbed, step.stirred, step.roomy, step.locked, step.stall = false, false, false, 0, a.stall()
	a.since = run.steps
	return a
}

// longestHeld returns the actor to let go for the runtime's sake.
func longestHeld() (oldest *actor) {
	for _, s := range living() {
		a := s.actor()
		if a.held && (oldest == nil || oldest.goesLast() || a.since < oldest.since && !a.goesLast()) {
			oldest = a
		}
	}
	return oldest
}

// goesLast reports whether a waits for all others to come to rest.
func (a *actor) goesLast() bool {
	return a.calls(abi.CallSettle) || a.next.Op == abi.OpExit && a.id == abi.MainActor && plan().Linger != 0
}

// survey finds out who can take a step.
func survey() {
	if a := owner(); a.g != 0 && !a.held && !runaways.aside[a.pid] && step.first != 0 {
		entry(step.first - 1).Flags |= abi.Blocks
	}
	var last *actor
	spins := false
	busy := runaways.count > 0
	for _, s := range living() {
		a := s.actor()
		t := a.pid.TCB()
		timed := !a.held && t.Place == sched.Blocked && t.Alarm() != virt.Never && t.Stateword.X[riscv64.G] == uint64(a.g)
		if timed && a.next.Op != abi.OpTimeout {
			a.next, a.due = abi.Entry{Op: abi.OpTimeout, Actor: a.id, Addr: abi.Addr(t.Object), PC: t.Site}, t.Alarm()
			a.rank()
		}
		a.woken = false
		if a.held && a.goesLast() && last == nil {
			last = a
			continue
		}
		a.setEnabled((timed && withinHorizon(a.due) || a.held && !a.spinning) && !t.Suspended)
		busy, spins = busy || a.enabled, spins || a.spinning
	}
	surveyClock(spins)
	if last != nil && last.next.Op == abi.OpExit {
		last.setEnabled(mayExit(last, busy || clockSlot.actor().enabled))
	} else if last != nil {
		last.setEnabled(!busy)
	}
}
