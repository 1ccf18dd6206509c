package sys

import (
	"strconv"
	"time"
	"unsafe"

	"pvos/internal/abi"
)

// A Process is a thread of control with a TCB of its own. Copies of it mean the
// same process. The zero Process behaves as one that has exited.
type Process struct {
	handle abi.Handle
	name   *string
}

// String returns the process's name.
func (p Process) String() string {
	if p.name == nil {
		return "<no process>"
	}
	return *p.name
}

// A State is what a process is doing.
type State uint8

// The states. A process that waits in Go's runtime, as on a channel, is Ready.
const (
	Ready     = State(abi.Ready)
	Running   = State(abi.Running)
	Waiting   = State(abi.Waiting) // on a semaphore or a Mutex, in Join or in Delay
	Sleeping  = State(abi.Sleeping)
	Suspended = State(abi.Suspended) // whatever else it is
	Exited    = State(abi.Exited)
)

func (s State) String() string {
	if s > Exited {
		return "State(" + strconv.Itoa(int(s)) + ")"
	}
	return [...]string{"Ready", "Running", "Waiting", "Sleeping", "Suspended", "Exited"}[s]
}

// Spawn starts a child of the caller, at the caller's own priority. It exits
// when body returns.
//
//go:noinline
func Spawn(name string, body func()) Process {
	p := claim(caller(), name, body)
	call(caller(), abi.CallStart, p.handle)
	return p
}

// claim returns a new child of the caller, which waits to be started.
func claim(site abi.Addr, name string, body func()) Process {
	const batch = 7 // the caller waits for new spares, so it is better that few Spawns must
	r := callNamed(site, abi.CallClaim, 0, name)
	for r == abi.NoSpare {
		addSpares(batch)
		r = callNamed(site, abi.CallClaim, 0, name)
	}
	return register(must(r, "Spawn", name), name, body)
}

// Self returns the calling process.
//
//go:noinline
func Self() Process {
	return processes[abi.Handle(call(caller(), abi.CallSelf, abi.Handle(0))).Slot()].Load().Process
}

// Yield sends the caller to the tail of the ready list, behind those of its priority.
//
//go:noinline
func Yield() { call(caller(), abi.CallYield, abi.Handle(0)) }

// Delay makes the caller wait for at least d.
//
//go:noinline
func Delay(d time.Duration) { call(caller(), abi.CallDelay, d) }

// Hart returns the number of the hart that the caller is on, from 0.
//
//go:noinline
func Hart() int { return int(call(caller(), abi.CallHart, abi.Handle(0))) }

// Harts returns how many harts are up.
//
//go:noinline
func Harts() int { return int(call(caller(), abi.CallHarts, abi.Handle(0))) }

// Dispatches returns how often a hart has loaded a thread from the ready list,
// the threads of Go's runtime included.
func Dispatches(hart int) int {
	if hart < 0 || hart >= abi.MaxHarts {
		return 0
	}
	return int(ecall(abi.CallGauge, uint64(abi.GaugeSwitches), uint64(hart), nil, 0))
}

// Join waits until p has exited. Anyone may join, any number of times.
//
//go:noinline
func (p Process) Join() { call(caller(), abi.CallJoin, p.handle) }

// State returns what p is doing.
//
//go:noinline
func (p Process) State() State { return State(call(caller(), abi.CallState, p.handle)) }

// Bits returns the two bits of p's TCB that Sleep and Wakeup use.
//
//go:noinline
func (p Process) Bits() (waiting, wakeupWaiting bool) {
	r := call(caller(), abi.CallState, p.handle)
	return r&abi.WaitingBit != 0, r&abi.WakeupWaitingBit != 0
}

// ReadyList returns the ready processes, in the order in which they would run.
//
//go:noinline
func ReadyList() (list []Process) {
	var handles abi.Queue
	for ok := false; !ok; {
		n := callWith(caller(), abi.CallReadyList, 0, 0, unsafe.Pointer(&handles))
		list, ok = named(handles[:n])
	}
	return list
}

// Sleep is SLEEP: it waits for a Wakeup, unless one has come since the last Sleep.
//
//go:noinline
func Sleep() { call(caller(), abi.CallSleep, abi.Handle(0)) }

// Wakeup is WAKEUP: it ends the Sleep of p, or else its next one. Two early
// wakeups count as one.
//
//go:noinline
func Wakeup(p Process) { call(caller(), abi.CallWakeup, p.handle) }

// Suspend is SUSPEND: once it returns, p runs none of the program's code until
// Resume. If p waits, it keeps its place, and a pass or wakeup that reaches it.
// The error is ErrNotParent unless the caller is an ancestor of p, or ErrState.
//
//go:noinline
func Suspend(p Process) error {
	site := caller()
	if Self(); explored {
		return errorOf(call(site, abi.CallSuspend, p.handle))
	}
	// With the world stopped, p is at a point where the collector can read its
	// stack. It never leaves such a point in its own code, so collection goes on.
	world := stopTheWorld(0)
	r := call(site, abi.CallSuspend, p.handle)
	startTheWorld(world)
	return errorOf(r)
}

// A worldStop carries the runtime's record of a stop, in registers, unread.
type worldStop struct{ A, B, C, D, E, F, G, H uint64 }

// Resume is RESUME: it undoes Suspend, and has the same errors.
//
//go:noinline
func Resume(p Process) error { return errorOf(call(caller(), abi.CallResume, p.handle)) }
