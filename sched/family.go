package sched

import (
	"sync/atomic"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// family is who exists. Go's runtime makes threads, which is slow; so a process
// that exits leaves its thread behind as a spare for the next.
var family struct {
	lock      Lock
	used      atomic.Uint32 // TCBs from Main on that were ever taken
	free      Queue
	spares    Queue
	threads   int
	processes int
	spare     int // how long spares is
	exits     uint
}

// Departed holds the last processes to exit, so that a report can name them. It is
// written under family's lock.
var Departed [256]struct {
	Handle abi.Handle
	Name   abi.Name
}

// Threads returns a bound on the PIDs in use.
func Threads() PID { return Main + PID(family.used.Load()) }

// Census counts all threads, and those that are processes or spares.
func Census() (threads, locked int) {
	family.lock.Acquire(RankFamily)
	threads, locked = family.threads, family.processes+family.spare
	family.lock.Release(RankFamily)
	return threads, locked
}

// NewThread returns a TCB for Launch to start from its Stateword, or nil.
func NewThread() *TCB {
	family.lock.Acquire(RankFamily)
	p := family.free.Detach()
	if p == None && int(Threads()) < len(Table) {
		p = Threads()
		p.TCB().PID, p.TCB().inherited = p, abi.MinPriority
		p.TCB().clearAlarm() // before Tick can see it
		family.used.Add(1)
	}
	var t *TCB
	if p != None {
		family.threads++
		t = p.TCB()
	}
	family.lock.Release(RankFamily)
	return t
}

// Launch makes a new thread ready.
func (h *Hart) Launch(t *TCB) {
	t.lock.Acquire(RankTCB)
	t.poked, t.permit = false, false
	h.hasten(t)
	t.lock.Release(RankTCB)
}

// EndThread ends the running thread, and its process if it is one. It returns
// only if that is suspended, and so may not exit yet.
func (h *Hart) EndThread() {
	t := h.Self()
	family.lock.Acquire(RankFamily)
	if t.Suspended {
		family.lock.Release(RankFamily)
		return
	}
	if t.Handle != 0 {
		h.bury(t)
	}
	t.lock.Acquire(RankTCB)
	t.Place = Free
	h.trace(abi.EventGone, t, 0)
	h.SetPID(None)
	t.lock.Release(RankTCB)
	family.free.Attach(t.PID)
	family.threads--
	family.lock.Release(RankFamily)
	h.Dispatch()
}

// christen makes t a process. The caller holds family's lock.
func (t *TCB) christen(name *abi.Name, parent *TCB) abi.Result {
	family.processes++
	t.generation++
	t.Name, t.Parent, t.children = *name, parent.Handle, 0
	parent.children++
	t.lock.Acquire(RankTCB)
	t.Handle, t.wakeupWaiting = abi.NewHandle(int(t.PID), t.generation), false
	t.lock.Release(RankTCB)
	return abi.Result(t.Handle)
}

// Adopt makes the thread t a process: main itself, or a child of main.
func (h *Hart) Adopt(t *TCB, name *abi.Name) abi.Result {
	family.lock.Acquire(RankFamily)
	result := abi.Full
	if family.processes < abi.MaxProcesses {
		result = t.christen(name, Main.TCB())
		h.traceSpawn(t)
	}
	family.lock.Release(RankFamily)
	return result
}

// Claim makes a spare a child of the running process. It waits for Start.
func (h *Hart) Claim(name *abi.Name) abi.Result {
	family.lock.Acquire(RankFamily)
	result := abi.NoSpare
	if family.processes == abi.MaxProcesses {
		result = abi.Full
	} else if p := family.spares.Detach(); p != None {
		family.spare--
		result = p.TCB().christen(name, h.Self())
	}
	family.lock.Release(RankFamily)
	return result
}

// Start lets a claimed process run, at the running one's own priority.
func (h *Hart) Start(p abi.Handle) abi.Result { return h.StartAt(p, int64(h.Self().own)) }

// StartAt is Start at the given priority.
func (h *Hart) StartAt(p abi.Handle, priority int64) abi.Result {
	if !abi.IsPriority(priority) {
		return abi.BadPriority
	}
	t := lockProcess(p)
	if t == nil {
		return abi.BadState
	}
	result := abi.BadState
	if t.Reason == abi.OnSpawn {
		t.own = Priority(priority)
		h.traceSpawn(t)
		h.rerank(t)
		h.wake(t, abi.Result(p))
		result = abi.OK
	}
	t.lock.Release(RankTCB)
	return result
}

// Retire ends the running process, if the thread is one, and makes the thread
// a spare. It is lent the hart, and waits by Continue.
// A suspended process may not exit: it is parked, and told to ask again.
func (h *Hart) Retire() abi.Result {
	t := h.Self()
	family.lock.Acquire(RankFamily)
	if t.Suspended {
		family.lock.Release(RankFamily)
		t.setResult(abi.BadState)
		h.Park(virt.Never)
		return abi.BadState
	}
	if t.Handle != 0 {
		h.bury(t)
	}
	t.lock.Acquire(RankTCB)
	t.Reason, t.Object, t.Expires, t.Lent = abi.OnSpawn, 0, virt.Never, true
	t.lock.Release(RankTCB)
	family.spares.push(t.PID) // the last used is the first reused, while its stack is in the cache
	family.spare++
	family.lock.Release(RankFamily)
	return abi.Interrupted
}

// bury ends the process t. The caller holds family's lock.
func (h *Hart) bury(t *TCB) {
	h.Trace(abi.EventExit, 0, 0, abi.OK)
	gone := &Departed[family.exits%uint(len(Departed))]
	gone.Handle, gone.Name = t.Handle, t.Name
	family.exits++
	family.processes--

	// Its children pass to its parent, so that an ancestor stays one.
	Table[t.Parent.Slot()].children += t.children - 1
	for p, end := Main, Threads(); t.children > 0 && p < end; p++ {
		if child := p.TCB(); child.Handle != 0 && child.Parent == t.Handle {
			child.Parent = t.Parent
			t.children--
		}
	}

	t.lock.Acquire(RankTCB)
	t.Handle, t.Direct, t.own, t.inherited = 0, 0, 0, abi.MinPriority
	h.rerank(t)
	t.lock.Release(RankTCB)
	for p := t.joiners.Detach(); p != None; p = t.joiners.Detach() {
		h.Wake(p, abi.OK)
	}
}

// Join makes the running process wait until p has exited.
func (h *Hart) Join(p abi.Handle) abi.Result {
	family.lock.Acquire(RankFamily)
	h.Trace(abi.EventJoin, p, 0, abi.OK)
	if p == 0 || p.Slot() >= len(Table) || Table[p.Slot()].Handle != p {
		family.lock.Release(RankFamily)
		return abi.OK
	}
	riscv64.SAVESW(&h.Self().Stateword)
	Table[p.Slot()].joiners.Attach(h.PID)
	h.Block(abi.OnJoin, p, virt.Never)
	family.lock.Release(RankFamily)
	return h.Dispatch()
}
