package linux

import (
	"sync/atomic"
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/qemu/virt"
	"pvos/sched"
)

// The runtime waits for its other threads in two ways. To stop the world it
// sleeps on a futex for stopRound at a time, and signals those that still run.
// For one thread, it signals that and yields.
const stopRound = 100 * time.Microsecond

// awaitOthers serves a thread that waits in either way.
func awaitOthers(h *sched.Hart) {
	h.Champion(true)
	// Sysmon may have been first to signal one, and then nobody does again.
	unanswered.all(func(p sched.PID) bool {
		sched.Summon(p)
		return true
	})
}

// stop is the present wait for the world to stop.
var stop struct {
	futex atomic.Uint64
	patience
}

// awaitWorld serves a round of it.
//
// A thread that is on its way into a system call just as the stop begins is
// missed, and not signalled again. Only sysmon would look at it once more, and
// that sleeps through a stop, for up to a minute. So that sleep is cut short.
func awaitWorld(h *sched.Hart, futex abi.Addr) {
	const usualRounds = 8
	if stop.futex.Swap(uint64(futex)) != uint64(futex) {
		stop.renew()
	}
	awaitOthers(h)
	if stop.rounds.Load()%usualRounds == usualRounds-1 && !sched.Levelled && dozesUntil.Load() != 0 {
		hurried.Store(true)
		h.Unpark(Sysmon)
	}
	if stop.spent() {
		reportStall(sched.PID(lastUrged.Load()))
	}
}

// worldStopped sees each futex that is woken.
func worldStopped(futex abi.Addr) {
	if stop.futex.Load() == uint64(futex) {
		stop.futex.Store(0)
		lastUrged.Store(0)
	}
}

var (
	dozesUntil atomic.Int64 // a virt.Time, from sysmon's long sleep up to its next look at the clock
	hurried    atomic.Bool

	sysmonLookedFrom uint64
)

// sysmonsClock is what sysmon reads, with its stack at sp. When it wakes, only
// the clock tells it whether to sleep on, so if it is hurried it is told once
// that the time is up. That look is from the same function as the one before the sleep.
func sysmonsClock(sp uint64) virt.Time {
	again := sp == sysmonLookedFrom
	sysmonLookedFrom = sp
	if until := virt.Time(dozesUntil.Swap(0)); until != 0 && hurried.Swap(false) && again {
		return max(until, sched.Now())
	}
	return sched.Now()
}

var lastUrged atomic.Uint32 // a sched.PID

// urge sees a signal from a thread that waits for p to stop.
func urge(p sched.PID) {
	sched.Summon(p)
	lastUrged.Store(uint32(p))
	if threads[p].urged.spent() {
		reportStall(p)
	}
}

// patience measures a wait of many rounds. A busy host, gdb or Ctrl-Z can hold
// up any one of them, so each counts for only so much.
type patience struct{ rounds, waited, last atomic.Int64 }

func (p *patience) renew() {
	p.rounds.Store(0)
	p.waited.Store(0)
}

// spent counts a round, and reports whether with that the wait became too long.
func (p *patience) spent() bool {
	const longestRound = int64(100 * time.Millisecond)
	now := int64(sched.Now())
	round := now - p.last.Swap(now)
	if round > 10*longestRound { // that was another wait
		p.renew()
	}
	if round = min(round, longestRound); p.rounds.Add(1) == 1 {
		return false
	}
	waited := p.waited.Add(round)
	return waited >= int64(abi.StallTime) && waited-round < int64(abi.StallTime)
}

// reportStall says that the runtime cannot go on, and for whom, if that is known.
//
//go:norace
func reportStall(p sched.PID) {
	r := abi.ProcessRecord{PC: threads[p].signalledAt}
	if t := p.TCB(); t.Handle != 0 {
		r.Handle, r.Name = t.Handle, t.Name
	}
	if console.Send(abi.FrameStall, riscv64.Bytes(&r)); !console.Framed {
		var l console.Line
		l.Text("Go's runtime cannot stop a thread").Hex(" at pc ", r.PC).Print()
	}
}
