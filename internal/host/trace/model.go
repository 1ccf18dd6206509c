package trace

import (
	"cmp"
	"fmt"
	"slices"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
)

// A model follows the kernel's events and keeps the State that they lead to.
// A student's kernel may send any event at all, so it believes what it can and
// never fails.
type model struct {
	showRuntime bool
	symbolAt    func(abi.Addr) (image.Symbol, bool)
	now         *State

	threads   [abi.MaxThreads]thread
	rl        []*thread // hidden threads too
	sems      map[abi.Handle]*Sem
	semAt     [abi.MaxSems]*Sem // the latest in each SCB
	mutexes   []*Sem
	arrivals  map[*Sem][]*Process // each mutex's waiters, oldest first
	locks     [abi.MaxHarts]hartLocks
	timer     *Process // stands for the timer interrupt, when that signals
	processes display.Names
	semNames  display.Names
	serial    int

	step Step // the one being made
}

func newModel(o Options) *model {
	m := &model{
		showRuntime: o.ShowRuntime, symbolAt: o.SymbolAt, now: newState(),
		sems: map[abi.Handle]*Sem{}, arrivals: map[*Sem][]*Process{}, timer: &Process{Name: "(timer)"},
	}
	for slot := range m.threads {
		m.threads[slot].slot = uint16(slot)
	}
	return m
}

func (m *model) nextSerial() int {
	m.serial++
	return m.serial
}

func (m *model) change(c Change) {
	m.now.apply(c)
	m.step.Changes = append(m.step.Changes, c)
}

func (m *model) thread(h abi.Handle) *thread { return &m.threads[h.Slot()%len(m.threads)] }

// nameOf names a process, also for a while after its exit.
func (m *model) nameOf(h abi.Handle) string {
	if t := m.thread(h); t.handle == h && t.latest != nil {
		return t.latest.Name
	}
	return "an exited process"
}

// follow takes the next event, with the Name that came after it if one did.
// It returns the event's Step, and whether that is to be shown.
func (m *model) follow(e abi.Event, name abi.Name) (Step, bool) {
	if int(e.Thread) >= len(m.threads) || e.Hart >= abi.MaxHarts {
		return Step{}, false
	}
	t := &m.threads[e.Thread]
	// Harts read the clock before they take their turn to record, and under the
	// explorer it stands still. A step of no length could not be seen.
	m.step = Step{Time: max(e.Time, m.step.Time+1), Kind: e.Kind, Hart: e.Hart, PC: e.PC, Actor: m.identity(t)}
	switch {
	case e.Kind >= abi.EventSpin && e.Kind <= abi.EventRelease:
		m.step.Actor = nil
		m.lockEvent(e)
		return m.step, len(m.step.Changes) > 0
	case e.Kind == abi.EventSetPriority, e.Kind == abi.EventInherit:
		m.priorityEvent(e, t)
	case e.Kind == abi.EventPriority:
		m.step.Actor, m.step.Effect = nil, "takes its new place in RL"
		t.priority = e.Count
		m.move(t, t.place)
	case e.Kind == abi.EventWake:
		m.wake(e)
	case e.Kind >= abi.EventDispatch && e.Kind <= abi.EventGone:
		onLoan := t.lent
		m.step.Effect = m.schedule(e, t)
		if (onLoan || t.lent) && !m.showRuntime {
			m.step.Actor = nil
		}
		if e.Kind == abi.EventDispatch {
			m.locks[e.Hart].serving = m.step.Actor != nil
		}
	case e.Kind >= abi.EventSpawn && e.Kind <= abi.EventState:
		m.processCall(e, t, name)
	case e.Kind >= abi.EventCreate && e.Kind <= abi.EventUnlock:
		m.objectCall(e, t, name)
	default:
		return Step{}, false
	}
	m.show(t)
	if m.step.Actor == nil && len(m.step.Changes) > 0 {
		m.step.Actor = cmp.Or(m.identity(t), t.latest) // a step that changes the State must not be lost
	}
	shown := m.step.Actor != nil && !t.repeats(&m.step)
	return m.step, shown
}

func (m *model) wake(e abi.Event) {
	t := m.thread(e.Other)
	woken, onLoan := m.identity(t), t.lent
	t.lent = false
	if onLoan || t.place != blocked {
		t.reason = abi.NotWaiting
		m.show(t)
	} // else it is shown waiting until its EventReady
	object := m.sems[e.Object]
	if object != nil && object.Mutex && e.Result == abi.OK && woken != nil {
		m.handOver(object, woken)
	}

	switch {
	case woken == nil:
		m.step.Actor = nil
	case e.Actor == e.Other:
		m.step.Actor, m.step.Effect = woken, "has waited its time"
	case e.Actor == 0 && object != nil:
		m.step.Actor, m.step.Woken, m.step.Effect = m.timer, woken, "wakes "+woken.Name
	case e.Actor == 0:
		m.step.Actor, m.step.Effect = woken, "is woken"
	default:
		// The waker may be no process any more: it is its exit that ends a join.
		m.step.Actor, m.step.Woken = m.thread(e.Actor).latest, woken
		m.step.Effect = "wakes " + woken.Name
		if t.reason == abi.OnSpawn {
			m.step.Effect = "starts " + woken.Name
		} else if e.Result == abi.Deleted {
			m.step.Effect += " with ErrDeleted"
		}
	}
}

func (m *model) processCall(e abi.Event, t *thread, name abi.Name) {
	target, object := m.thread(e.Object), m.nameOf(e.Object)
	switch e.Kind {
	case abi.EventSpawn:
		m.spawn(e, name)
	case abi.EventExit:
		m.step.Call = "EXIT"
		if t.alive {
			m.processes.Release(t.latest.Name)
		}
		t.alive, t.suspended = false, false
	case abi.EventJoin:
		m.step.Call, t.on = "JOIN("+object+")", object+" to exit"
	case abi.EventYield:
		m.step.Call = "YIELD"
	case abi.EventDelay:
		m.step.Call, t.on = "DELAY", "its delay"
	case abi.EventSleep:
		m.step.Call = "SLEEP"
		if e.Count == 1 {
			m.step.Effect = "a wakeup was waiting, so it goes on"
		}
	case abi.EventWakeup:
		m.step.Call = "WAKEUP(" + object + ")"
	case abi.EventState:
		m.step.Call = "STATE(" + object + ")"
	case abi.EventSuspend, abi.EventResume:
		m.step.Call = "RESUME(" + object + ")"
		if e.Kind == abi.EventSuspend {
			m.step.Call = "SUSPEND(" + object + ")"
		}
		switch e.Result {
		case abi.OK:
			target.suspended = e.Kind == abi.EventSuspend
			m.show(target)
		case abi.NotParent:
			m.step.Effect = "refused with ErrNotParent"
		default:
			m.step.Effect = "refused with ErrState"
		}
	}
}

func (m *model) spawn(e abi.Event, name abi.Name) {
	child := m.thread(e.Object)
	child.handle, child.alive, child.suspended = e.Object, true, false
	child.latest = &Process{Name: m.processes.Take(display.Name(name)), serial: m.nextSerial()}
	if child.place == nowhere {
		m.move(child, blocked)
		child.reason = abi.OnSpawn
	}
	m.show(child)
	m.setPriority(child.latest, Priority{Own: e.Count, Effective: e.Count})
	if adopted := child.place == onHart && child.hart == e.Hart; adopted || e.Actor == 0 {
		m.step.Actor, m.step.Effect = child.latest, "becomes a process"
		m.locks[e.Hart].serving = true
	} else {
		m.step.Call = "SPAWN(" + child.latest.Name + ")"
		if e.Count != 0 {
			m.step.Effect = fmt.Sprint("at priority ", e.Count)
		}
	}
}

// objectCall follows a call on a semaphore or a mutex.
func (m *model) objectCall(e abi.Event, t *thread, name abi.Name) {
	if e.Kind == abi.EventSignal && e.Thread == 0 {
		m.step.Actor, m.step.PC = m.timer, 0
	} else if e.Kind == abi.EventCreate && m.step.Actor != nil {
		m.create(e.Object, name)
	}
	calls, sem := semaphoreCalls, m.sems[e.Object]
	if e.Object.IsMutex() {
		calls = mutexCalls
	}
	if sem == nil || m.step.Actor == nil || calls[e.Kind] == "" {
		m.step.Actor = nil
		return
	}
	m.step.Sem, m.step.Call = sem, calls[e.Kind]+"("+sem.Name+")"
	switch {
	case e.Kind == abi.EventDelete:
		m.change(Change{Op: DeleteSem, Sem: sem})
		m.semNames.Release(sem.Name)
		m.mutexes = without(m.mutexes, sem)
		delete(m.sems, e.Object)
		delete(m.arrivals, sem)
	case sem.Mutex:
		m.mutexCall(e, t, sem)
	default:
		m.semaphoreCall(e, t, sem)
	}
}

func (m *model) create(handle abi.Handle, name abi.Name) {
	sem := &Sem{Name: m.semNames.Take(display.Name(name)), Mutex: handle.IsMutex(), serial: m.nextSerial()}
	if m.sems[handle] = sem; sem.Mutex {
		m.mutexes = append(m.mutexes, sem)
	} else {
		m.semAt[handle.Slot()] = sem
	}
}

// semaphoreCall follows a call on a semaphore that stays.
func (m *model) semaphoreCall(e abi.Event, t *thread, sem *Sem) {
	if e.Kind != abi.EventInspect && e.Kind != abi.EventSignalEvery {
		m.change(Change{Op: SetCount, Sem: sem, N: e.Count})
	}
	caller, queue := m.step.Actor, m.now.Sems[sem].Queue
	switch e.Kind {
	case abi.EventSignalEvery:
		m.step.Effect = "the timer will signal it"
		if e.Count == 0 {
			m.step.Effect = "the timer signals it no more"
		}
	case abi.EventWait, abi.EventTryWait:
		switch {
		case e.Result != abi.OK:
			m.step.Effect = "no pass is free, and it does not wait"
		case e.Count < 0:
			m.step.Effect, t.on = "no pass is free, so it joins the queue", sem.Name
			m.change(Change{Op: Attach, Sem: sem, Process: caller})
		default:
			m.step.Effect = "it takes a free pass"
		}
	case abi.EventSignal:
		m.step.Effect = "nobody waits, so the pass is kept"
		if e.Count <= 0 && len(queue) > 0 {
			m.step.Effect = "the pass goes to " + queue[0].Name
			m.change(Change{Op: Detach, Sem: sem, Process: queue[0]})
		}
	case abi.EventTimeout:
		m.step.Effect = "it leaves the queue with no pass"
		if slices.Contains(queue, caller) {
			m.change(Change{Op: Detach, Sem: sem, Process: caller})
		}
	}
}

var semaphoreCalls = map[abi.EventKind]string{
	abi.EventCreate:  "CREATE_SEM",
	abi.EventDelete:  "DELETE_SEM",
	abi.EventWait:    "WAIT",
	abi.EventTryWait: "TRY_WAIT",
	abi.EventSignal:  "SIGNAL",
	abi.EventTimeout: "TIMEOUT",
	abi.EventInspect: "INSPECT",

	abi.EventSignalEvery: "SIGNAL_EVERY",
}
