// Package sched has the TCBs and the ready list, and the kernel calls that
// need no more: SLEEP and WAKEUP, SUSPEND and RESUME, delay, spawn and join.
//
// Every thread has a TCB. A process is a thread with a name and a parent; the
// others belong to Go's runtime, and are scheduled alike.
//
// The files named runtime_ serve Go's runtime, and a first reading can skip them.
// But a wait's time limit ends by their lend, and a suspended process stops by their Park.
//
// A call that gives up the hart ends in Dispatch and never returns. The process
// goes on from its saved stateword, with the result that its waker put there.
package sched

import (
	"sync/atomic"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// A PID is the index of a TCB.
type PID uint16

const (
	None PID = iota // ends a queue; TCB 0 is not used
	Main            // the first process
)

// A Place is where a TCB is.
type Place uint8

const (
	Free     Place = iota
	Ready          // on RL
	Running        // on a hart
	Blocked        // in a kernel call, for its Reason
	Parked         // until Unpark
	OnErrand       // ready, and ahead of RL; see runtime_errand.go
)

// A TCB is a thread control block.
type TCB struct {
	// Valid unless Running. The hart that ran the thread owns it until the
	// thread is Blocked, Parked or Ready.
	Stateword riscv64.Stateword

	// A riscv64.Caller, for the trap entry. Others write Direct only as they do
	// Lent, so its own hart needs no lock.
	Site   abi.Addr
	Direct uint8

	PID  PID
	link [2]PID // the next TCB, by queueKind; guarded by that queue's lock

	// Guarded by lock; but between Ready and Running, by RL's.
	lock  Lock
	Place Place
	Hart  HartID // where it runs, or last ran

	// Guarded by lock: the wait of a kernel call.
	Reason        abi.Reason
	Object        abi.Handle
	Expires       virt.Time
	waiting       bool // the lecture's two bits
	wakeupWaiting bool

	alarm atomic.Int64 // a virt.Time at which to rouse it

	// Written under both family's lock and this one; either will do to read.
	Handle    abi.Handle // 0 unless it is a process
	Suspended bool

	// Guarded by family's lock.
	Name       abi.Name
	Parent     abi.Handle // the nearest ancestor that is alive
	children   int
	joiners    Queue
	generation uint64

	Goroutine abi.Addr // for reports; written by the thread itself

	// For priority.go. Guarded by lock; the last is written under RL's too.
	own, inherited Priority
	pressed        bool
	priority       Priority // that it is scheduled by

	// For the files named runtime_. Guarded by lock; poked is set under RL's too.
	// Others write Lent only while it is Blocked, so its own hart reads that with no lock.
	Lent     bool       // it runs though it waits; see lend
	result   abi.Result // of a wait that ended meanwhile
	permit   bool       // an Unpark came before the Park
	poked    bool       // it must trap before it runs on; see Poke
	summoned bool       // its errand did not begin in a turn of its own; guarded by RL's lock

	_ [280]byte // to 1,024 bytes: a shift finds a TCB sooner than a product
}

// Table holds every TCB.
var Table [abi.MaxThreads]TCB

// TCB returns the block that p indexes.
func (p PID) TCB() *TCB { return &Table[p%abi.MaxThreads] }

// lockProcess returns the TCB of p, locked, or nil if p has exited or never was.
func lockProcess(p abi.Handle) *TCB {
	if p == 0 || p.Slot() >= len(Table) {
		return nil
	}
	t := &Table[p.Slot()]
	t.lock.Acquire(RankTCB)
	if t.Handle != p {
		t.lock.Release(RankTCB)
		return nil
	}
	return t
}

// place returns t.Place to a caller that holds t's lock, and not RL's.
func (t *TCB) place() Place {
	return hart.Peek(&t.Place, "it can only go from ready to running meanwhile")
}

// State returns the process's state as its program sees it, in which being
// parked by Go's runtime is not waiting.
func (t *TCB) State() abi.State {
	switch {
	case t.Suspended:
		return abi.Suspended
	case t.Reason == abi.OnWakeup:
		return abi.Sleeping
	case t.Reason != abi.NotWaiting && t.Reason != abi.OnSpawn:
		return abi.Waiting
	case t.place() == Running:
		return abi.Running
	}
	return abi.Ready
}

// StateOf returns the State of p, with the two bits of SLEEP and WAKEUP.
func StateOf(h *Hart, p abi.Handle) abi.Result {
	h.Trace(abi.EventState, p, 0, abi.OK)
	t := lockProcess(p)
	if t == nil {
		return abi.Result(abi.Exited)
	}
	state := abi.Result(t.State())
	if t.waiting {
		state |= abi.WaitingBit
	}
	if t.wakeupWaiting {
		state |= abi.WakeupWaitingBit
	}
	t.lock.Release(RankTCB)
	return state
}
