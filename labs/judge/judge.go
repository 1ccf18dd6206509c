// Package judge is what a lab's checks are written with.
//
// A check program is a set of scenarios. One can be written out, with Spawn and
// Require. Or a Model states the rules, and scenarios are Generated to try the
// student's code against it. The explorer does not instrument this package, so
// its bookkeeping adds no order between the processes.
package judge

import (
	"fmt"
	"maps"
	"os"
	"slices"
	"sync/atomic"
	"syscall"
	"time"
	_ "unsafe" // for go:linkname

	"pvos/internal/abi"
	"pvos/sys"
)

// Scenarios holds a lab's scenarios by the names of their checks.
type Scenarios map[string]func()

var (
	spawned []sys.Process // by main
	failure atomic.Pointer[string]
)

// Main runs the scenarios that the program's arguments name, or else all. Each
// ends when its processes have.
func Main(scenarios Scenarios) {
	all, chosen := slices.Sorted(maps.Keys(scenarios)), os.Args[1:]
	if len(chosen) == 0 {
		chosen = all
	}
	for _, name := range chosen {
		Require(scenarios[name] != nil, "there is no check %q; there are %q", name, all)
		scenarios[name]()
		Join()
		if message := failure.Load(); message != nil { // the student's code has recovered from it
			sys.Assert(false, "%s", *message)
		}
		if !explored() {
			fmt.Printf("%s: no fault in this run, which ended at %v\n", name, uptime())
		}
	}
}

// Require fails the check, with a message for the student, unless ok.
func Require(ok bool, format string, args ...any) {
	if !ok {
		message := fmt.Sprintf(format, args...)
		failure.CompareAndSwap(nil, &message)
		sys.Assert(false, "%s", message)
	}
}

// Spawn starts a process that Settle and Join know of. Only main may call it.
func Spawn(name string, body func()) sys.Process {
	p := sys.Spawn(name, body)
	spawned = append(spawned, p)
	return p
}

// Arrive is Spawn and then Settle: it lets a newcomer get as far as it can.
func Arrive(name string, body func()) sys.Process {
	p := Spawn(name, body)
	Settle()
	return p
}

// Queue is Spawn for a process that is to block: it returns when that waits, or has exited. Unlike
// Arrive, it does not look at the others.
func Queue(name string, body func()) sys.Process {
	p := Spawn(name, body)
	Await(p)
	return p
}

// Await yields until p waits, or has exited.
func Await(p sys.Process) {
	for p.State() != sys.Waiting && !Done(p) {
		sys.Yield()
	}
}

// Join waits until every process has exited.
func Join() {
	for _, p := range spawned {
		p.Join()
	}
	spawned = nil
}

// Done reports whether p has exited. After Settle, one that has not is waiting.
func Done(p sys.Process) bool { return p.State() == sys.Exited }

// Settle returns when every process has exited or waits in a kernel call. What
// has not happened by then cannot happen until main does something.
func Settle() {
	if !explored() {
		pollUntilSettled(spawned)
		return
	}
	explorerSettles(abi.NoHorizon)
	p, ok := restless(spawned)
	Require(!ok, "%v waits by spinning; a process that cannot go on must block", p)
}

// Spins is Settle for an explored check that has its own words for a process
// that spins. It reports whether there is one.
func Spins() bool {
	if !explored() {
		Settle()
		return false
	}
	explorerSettles(abi.NoHorizon)
	_, ok := restless(spawned)
	return ok
}

// explorerSettles returns when the others wait, or spin.
func explorerSettles(within abi.Horizon) { ask(abi.CallSettle, int(within), 0) }

func pollUntilSettled(all []sys.Process) {
	// A process could be woken behind our back, but it would be dispatched, or
	// still be ready at the second look.
	for ; ; sys.Delay(20 * time.Microsecond) {
		before := dispatches()
		_, first := restless(all)
		_, second := restless(all)
		if !first && !second && dispatches() == before {
			return
		}
	}
}

// restless finds a process that is ready or running.
func restless(all []sys.Process) (sys.Process, bool) {
	for _, p := range all {
		if state := p.State(); state == sys.Ready || state == sys.Running {
			return p, true
		}
	}
	return sys.Process{}, false
}

func dispatches() (sum int) {
	for hart := range sys.Harts() {
		sum += sys.Dispatches(hart)
	}
	return sum
}

func explored() bool { return gauge(abi.GaugeExplored) != 0 }

func gauge(g abi.Gauge) int {
	reading, _, _ := syscall.RawSyscall(abi.Gate, uintptr(abi.CallGauge), uintptr(g), 0)
	return int(reading)
}

// uptime is the time since reset. In a seeded run it counts instructions.
//
//go:linkname uptime runtime.nanotime
func uptime() time.Duration
