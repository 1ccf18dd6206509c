package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/linux"
	"pvos/sched"
)

// Call returns when the kernel call that the running thread makes is the explorer's choice.
func Call(h *sched.Hart, a abi.Handle, b uint64, pointer, site abi.Addr, c abi.Call) {
	run.called = 0
	if c == abi.CallBegin && !run.begun {
		run.begun = true
		findWindow(abi.Addr(a))
	}
	if t := h.Self(); !run.begun || t.Handle == 0 || t.Lent || !isStep(c) {
		return
	}
	if c == abi.CallSettle {
		run.horizon = abi.Horizon(a)
	}
	// If it is held, it must make the same call again.
	f := &h.Frame
	f.X[riscv64.A0], f.X[riscv64.A1], f.X[riscv64.A2] = uint64(c), uint64(a), b
	f.X[riscv64.A3], f.X[riscv64.A4], f.X[riscv64.A7] = uint64(pointer), uint64(site), abi.Gate
	f.PC, f.Whole = f.PC-riscv64.EcallSize, true
	blocked := abi.Interrupted
	next := abi.Entry{Op: abi.OpCall, Size: uint32(c), Addr: abi.Addr(a), PC: site, Value: uint64(blocked)}
	if c == abi.CallExit {
		next = abi.Entry{Op: abi.OpGoexit, Addr: abi.Addr(h.Self().Handle)}
	}
	self := hold(h, next, 0)
	f.PC, f.Whole = f.PC+riscv64.EcallSize, false

	self.do(next)
	switch {
	case c == abi.CallExit:
		retire(self)
		return
	case c == abi.CallYield: // changes nothing, so a loop that only yields still spins
	case c == abi.CallDelay:
		changed(self, anyCall, anyCall)
	case !polls(c):
		self.progress()
		changed(self, anyCall, anyCall)
	}
	run.called = exchange().Entries
}

// isStep reports whether a call can affect another process, or be affected by one.
func isStep(c abi.Call) bool {
	switch c {
	case abi.CallCreateSem, abi.CallCreateMutex, abi.CallStart, abi.CallStartAt, abi.CallOwns,
		abi.CallSelf, abi.CallHart, abi.CallHarts, abi.CallAudit:
		return false
	}
	return c < abi.CallAdopt || c == abi.CallBegin || c == abi.CallSettle
}

// Returned logs the result of a call that did not block.
func Returned(h *sched.Hart, a abi.Handle, b uint64, pointer, site abi.Addr, c abi.Call, r abi.Result) {
	if run.called != 0 {
		entry(run.called - 1).Value = uint64(r)
	}
	switch {
	case !run.planned:
	case r == abi.NoSpare && Actors < abi.MaxProcesses:
		finish(h, abi.EndCrowded)
	case c == abi.CallStartAt && b != 0, c == abi.CallSetPriority:
		record(abi.Entry{Op: abi.OpPriority})
	case (c == abi.CallTryWait || c == abi.CallTryLock) && r == abi.OK:
		current(h).progress()
		changed(current(h), anyCall, anyCall)
	case c.TakesName() && r > 0:
		record(abi.Entry{Op: abi.OpNamed, Actor: current(h).id, Size: uint32(c), Addr: abi.Addr(a), PC: site, Value: uint64(r)})
		recordName(pointer, b)
	}
}

// Syscall sees a call of Go's runtime before it is served.
func Syscall(h *sched.Hart) {
	if !run.planned || console.Ending() {
		return
	}
	x := &h.Frame.X
	if number := x[riscv64.A7]; (number == linux.SysRead || number == linux.SysWrite) && linux.IsPipe(x[riscv64.A0]) && !probes().Version1 {
		use := abi.Entry{Op: abi.OpSync, Sync: abi.SyncPipe}
		hold(h, use, 0).do(use)
	}
	switch x[riscv64.A7] {
	case linux.SysExitGroup:
		if x[riscv64.A0] == 0 { // others may still have a failure in them
			exit := abi.Entry{Op: abi.OpExit}
			exchange().Exiting = exchange().Exiting || current(h).id == abi.MainActor
			hold(h, exit, 0).do(exit)
		}
	case linux.SysYield:
		stalled(h)
	case linux.SysRead:
		if x[riscv64.A0] == 0 {
			note(abi.NoteInput)
		}
	case linux.SysWrite, linux.SysClockGettime:
		if a := find(h); a != nil {
			a.looks = 0 // a loop that prints, or watches the clock, does not spin
		}
	}
	step.disturbed = true
}

// Fenced sees a suspended process come back to its own code.
func Fenced(h *sched.Hart) { current(h) }
