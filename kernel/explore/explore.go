// Package explore is the kernel's half of the explorer: it runs one schedule.
//
// An actor that comes to a kernel call or a probe is held, parked before the
// instruction. When RL is empty, the explorer chooses one held actor and puts it
// on RL. What then runs until RL is empty again is a step: that actor up to its
// next hold, whoever it wakes up to theirs, and the runtime's housekeeping.
// So processes block and wake in the real kernel, and channels are Go's own.
//
// A library's accesses to memory are not choices. They ride on a step, in which
// nothing may come after the actor has let another go on.
//
// There is one hart, and the timer never preempts.
package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/linux"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
)

var (
	On     bool // the explorer chooses the schedule
	Actors int  // how many the runtime is prepared for at once
)

var (
	shared  abi.Addr
	condemn func(*sched.Hart, abi.Status)
)

// run is the state of a schedule. The host resets it with the rest of memory.
var run struct {
	begun, planned bool
	steps          uint32
	waits          uint32 // steps in which a delay ended or a timer fired
	waitsAtExit    uint32 // those of them before main came to the program's exit
	leaps          uint32 // those of them in which the clock leapt
	called         uint64 // the index, plus 1, of the entry for the call being served
	futile         int    // steps that spinners have taken since anything changed
	horizon        abi.Horizon
}

// step is the state of the present step.
var step struct {
	owner slot
	first uint64         // the index, plus 1, of its first entry; 0 until that is there
	flags abi.EntryFlags // for that entry
	stall virt.Time      // for that entry too
	lulls int            // rounds of the runtime's housekeeping
	ticks int            // of the timer

	disturbed bool     // it has asked something of Go's runtime, which may have left a thread asleep that must finish first
	stirred   bool     // it has let a spinner go on, or another actor has run in it
	yielded   bool     // it is a Yield
	roomy     bool     // a library's accesses may ride on it
	locked    abi.Addr // the mutex that a library began it by locking

	// Its last write to memory is completed when it is over.
	write  uint64 // the index, plus 1
	before uint64
}

func exchange() *abi.Exchange { return riscv64.At[abi.Exchange](shared) }
func plan() *abi.Plan         { return &exchange().Plan }
func note(n abi.Notes)        { exchange().Notes |= n }

// Init hands the schedule to the explorer. A replay's deadlock is passed to report.
func Init(exchange abi.Addr, actors int, report func(*sched.Hart, abi.Status)) {
	On, Actors, shared, sched.Clock.Virtual = true, actors, exchange, true
	riscv64.SetFunc(&condemn, report)
	riscv64.SetFunc(&sched.Idle.Stuck, always)
	riscv64.SetFunc(&sched.Idle.Unstick, quiet)
	riscv64.SetFunc(&linux.OnExit, exit)
	console.EndInput()
	crowd.next = abi.MainActor
}

func always() bool { return true }

// quiet is called when nothing is ready. It makes something ready, or ends the schedule.
func quiet(h *sched.Hart) {
	if p := housekeeper(); p != sched.None && !stalled(h) {
		advance(p.TCB().Alarm())
		h.Rouse(p)
	} else if p == sched.None {
		if !run.planned {
			turn(h)
		}
		step.lulls = 0
		release(h, choose(h))
	}
}

// housekeeper returns the thread of Go's runtime that is next to end a short sleep.
func housekeeper() (first sched.PID) {
	soonest := virt.Never
	for p := sched.Main; p < sched.Threads(); p++ {
		t := p.TCB()
		if at := t.Alarm(); at < soonest && t.Place == sched.Parked && !linux.Polling(p) && (p != linux.Sysmon || console.Ending()) {
			first, soonest = p, at
		}
	}
	return first
}

// stalled is called when the runtime waits. If it goes on waiting, it wants to
// stop the world, which a held actor cannot do; then one is let go, unchosen.
func stalled(h *sched.Hart) bool {
	const patience = 30 // more than a panic needs
	if step.lulls++; step.lulls < patience || owner().granted || !run.planned || console.Ending() {
		return false
	}
	a := longestHeld()
	if a != nil {
		note(abi.NoteWorldStopped)
		settle()
		release(h, begin(h, a, abi.Unchosen))
	}
	return a != nil
}

// turn gives the machine to the host, and starts the schedule that it then finds.
// By then all memory but this stack and the console's is as it was at the first turn.
func turn(h *sched.Hart) {
	x := exchange()
	x.Gap, x.GapEnd, x.End = vm.Gap()
	riscv64.Fence(false)
	console.Ask(abi.FrameTurn)
	riscv64.FlushTLB()
	virt.ClearIPI(int(h.ID))
	h.StartClock()
	run.planned, linux.Quiet, console.Muted = true, !plan().Final && !plan().Loud, !plan().Final
}

// finish ends the schedule. It does not return.
func finish(h *sched.Hart, why abi.Ending) {
	settle()
	exchange().Ending = why
	switch {
	case !plan().Final:
		turn(h)
	case why == abi.EndDeadlock:
		condemn(h, abi.StatusDeadlock)
	default:
		console.Exit(h, abi.StatusLivelock, true)
	}
	h.Dispatch()
}

func exit(h *sched.Hart, status abi.Status) {
	x := exchange()
	x.Ending, x.Status, x.Caller = abi.EndExit, status, abi.Addr(h.Frame.X[riscv64.RA])
	settle()
	// A panic exits from the thread's own stack, so only the thread tells whose it was.
	for _, s := range living() {
		if a := s.actor(); a.pid == h.PID && !a.held && (h.Self().Handle != 0 || a == owner()) {
			x.Last = a.id
		}
	}
	if run.planned && !plan().Final {
		finish(h, abi.EndExit)
	}
}
