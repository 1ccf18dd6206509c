// Package harts is the kernel's half of the explorer of several harts. Package
// turns runs a schedule; this one tells it of calls and processes, audits the
// tables between steps, and ends the schedule.
package harts

import (
	"time"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/arch/turns"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/linux"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Actors is how many processes the runtime is prepared for at once, or 0.
var Actors int

var (
	condemn func(*sched.Hart, abi.Status)
	stuck   func() bool // the kernel's own test for a deadlock
)

// Init hands the turns to the explorer. A replay's deadlock is passed to report.
func Init(exchange, stacks abi.Addr, actors int, report func(*sched.Hart, abi.Status)) {
	Actors = actors
	riscv64.SetFunc(&condemn, report)
	riscv64.SetFunc(&stuck, sched.Idle.Stuck)
	riscv64.SetFunc(&sched.Idle.Stuck, settledOrStuck)
	riscv64.SetFunc(&sched.Idle.Unstick, unstick)
	riscv64.SetFunc(&sched.Clock.Quantum, quantum)
	riscv64.SetFunc(&linux.OnExit, exit)
	console.EndInput()
	linux.Nap = 10 * time.Second // else most of a schedule with a timer in it would be sysmon's
	bounds := turns.Bounds{Stacks: stacks, StacksEnd: stacks + abi.MaxHarts*riscv64.StackSize}
	bounds.Own, bounds.OwnSize, bounds.OwnStride = sched.OwnFields()
	turns.Explore(exchange, bounds, &turns.Hooks{Process: process, Audit: audit, Finish: finish, TurnHost: turnHost})
}

func process() abi.Handle { return sched.Here().Self().Handle }

// settlers wait in CallSettle or CallBegin until every hart is idle.
var settlers struct {
	n     int
	pids  [abi.MaxProcesses]sched.PID
	begin bool
}

func settledOrStuck() bool {
	if settlers.n == 0 || turns.Meeting() {
		return !turns.Meeting() && stuck()
	}
	// Go's runtime must have finished its short sleeps too.
	hart.Unwatched()
	busy, soon := false, hart.Now().Add(time.Millisecond)
	for p, end := sched.Main, sched.Threads(); p < end; p++ {
		busy = busy || p.TCB().Place == sched.Parked && p.TCB().Alarm() < soon && !linux.Polling(p)
	}
	hart.Watched()
	return !busy
}

// quantum is long, so that it is a wait's time limit that comes due next, if there is one.
func quantum() time.Duration { return 100 * time.Millisecond }

func unstick(h *sched.Hart) {
	if settlers.n == 0 {
		finish(abi.TurnsDeadlock)
		return
	}
	if settlers.begin {
		settlers.begin = false
		turns.Begin()
		linux.Quiet = !turns.Exchange().Plan.Final
		console.Muted = linux.Quiet
	}
	first := settlers.pids[0]
	settlers.n = copy(settlers.pids[:], settlers.pids[1:settlers.n])
	h.Wake(first, abi.OK)
}

// Call sees a kernel call first, and serves those that are meant for the explorer.
func Call(h *sched.Hart, a abi.Handle, b uint64, site abi.Addr, c abi.Call) (r abi.Result, served bool) {
	self := h.Self()
	turns.Log(abi.TurnEntry{Op: abi.TurnCall, Size: uint16(c), Addr: abi.Addr(a), Value: uint64(self.Handle), PC: site})
	switch {
	case c == abi.CallYield:
		hart.Relax()
	case self.Handle == 0 || self.Lent:
	case c == abi.CallBegin, c == abi.CallSettle:
		riscv64.SAVESW(&self.Stateword)
		settlers.pids[settlers.n], settlers.begin = h.PID, c == abi.CallBegin
		settlers.n++
		h.Block(abi.OnDelay, 0, virt.Never)
		return h.Dispatch(), true
	case c == abi.CallMeet && a == 0 && turns.Rest(), c == abi.CallMeet && a != 0 && turns.Meet(int(a), uint8(b)):
		return abi.OK, true
	case c == abi.CallCase:
		turns.Exchange().Cases = uint32(a)
		return abi.Result(turns.Exchange().Plan.Case) + 1, true
	case c == abi.CallMeet:
		return abi.BadState, true
	}
	return 0, false
}

// Returned sees the result of a call that did not block.
func Returned(h *sched.Hart, length uint64, from abi.Addr, c abi.Call, r abi.Result) {
	switch {
	case r == abi.NoSpare && turns.Explored() && Actors < abi.MaxProcesses:
		finish(abi.TurnsCrowded)
	case c.TakesName() && r > 0 && turns.Detailed():
		var name abi.Name
		hart.Unwatched()
		vm.LoadName(from, length, &name)
		hart.Watched()
		turns.LogName(c, abi.Handle(r), &name)
	}
}

// Trap sees any other trap from user mode first. It serves the first touch of a
// page, which is no step: there are many, and they change nothing.
func Trap(h *sched.Hart, cause riscv64.Cause, address abi.Addr) (served bool) {
	if turns.Explored() && cause.IsPageFault() && !linux.Stepping(h) && !vm.Mapped(address) {
		hart.Unwatched()
		served = vm.Touch(address, false) != 0
		if hart.Watched(); served {
			turns.Resume()
			return true
		}
	}
	e := abi.TurnEntry{Op: abi.TurnTrap, Addr: abi.Addr(cause), Value: uint64(h.Self().Handle), PC: h.Frame.PC + 1}
	if cause == riscv64.Ecall {
		e.Size, e.Before = abi.IsSyscall, uint32(h.Frame.X[riscv64.A7])
	}
	if turns.Log(e); e.Size == abi.IsSyscall && e.Before == linux.SysYield {
		hart.Relax()
	}
	return false
}

func exit(h *sched.Hart, status abi.Status) {
	if status == abi.StatusOK {
		turns.Drain() // the others may still have a failure in them
	}
	x := turns.Exchange()
	x.Status, x.Caller = status, abi.Addr(h.Frame.X[riscv64.RA])
	finish(abi.TurnsExit)
}

// Panicked ends the schedule after a kernel panic, unless that is to be reported in full.
func Panicked() {
	if turns.Explored() {
		finish(abi.TurnsPanic)
	}
}

// finish ends the schedule. It returns only in a replay, which ends as any run does.
func finish(why abi.TurnEnding) {
	h, x := sched.Here(), turns.Exchange()
	if x.Ending == 0 {
		x.Ending = why
	}
	turns.Stop()
	switch {
	case !x.Plan.Final && begun:
		console.Abandon()
		turns.Restart()
	case why == abi.TurnsExit, why == abi.TurnsPanic:
	case why == abi.TurnsDeadlock && begun && !console.Ending():
		condemn(h, abi.StatusDeadlock)
	case why == abi.TurnsDeadlock:
		console.Exit(h, abi.StatusDeadlock, true)
	default:
		console.Exit(h, abi.StatusLivelock, true)
	}
}

// begun says that the host has saved the machine.
var begun bool

// turnHost returns with all memory but its stack and the console's as it was at the first turn.
func turnHost() {
	x := turns.Exchange()
	x.Gap, x.GapEnd, x.End = vm.Gap()
	hart.Unwatched()
	console.Ask(abi.FrameTurn)
	hart.Watched()
	begun = true
}
