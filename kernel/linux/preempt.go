package linux

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/sched"
)

// The runtime stops a thread by a signal, whose handler refuses unless the
// thread is at what the compiler calls a safe point. It counts on the next
// signal finding it elsewhere. Here two kinds of thread would be found at the
// same place for ever, so the kernel helps when it sees a refusal.

// The runtime's g, as far as compiled code relies on its layout.
const (
	gStackGuard = 16 // holds stackPreempt while the runtime wants it stopped
	GThread     = 48 // whose first word is the g of the thread's own stack

	stackPreempt = 1<<64 - 1314
)

// Word returns the program's word at an address, or 0 if it has none there.
func Word(at abi.Addr) (w abi.Addr) {
	vm.Load(at, &w)
	return w
}

// InRuntime reports whether pc is in Go's runtime, which the linker puts first.
// It ends in its assembly, of which little follows asyncPreempt.
func InRuntime(pc abi.Addr) bool { return pc < asyncPreempt()+abi.PageSize }

// OnSystemStack reports whether the runtime itself has made the present trap.
func OnSystemStack(h *sched.Hart) bool {
	g := abi.Addr(h.Frame.X[riscv64.G])
	return Word(Word(g+GThread)) == g
}

// refused reports whether sw, on its way back from a handler, goes on in the
// program's own code though the runtime wants it stopped.
func refused(sw *riscv64.Stateword) bool {
	image := riscv64.Image()
	return image.OwnStart <= sw.PC && sw.PC < image.OwnEnd && Word(abi.Addr(sw.X[riscv64.G])+gStackGuard) == stackPreempt
}

// insist helps a thread that refused to a place where it stops.
func insist(h *sched.Hart, sw *riscv64.Stateword) {
	// A loop with no safe point at all is the program's own assembly.
	const mostSteps = 32
	switch t := self(h); {
	case h.Self().IsSuspended():
		// It may not run a single instruction. But Suspend stopped the world, so
		// it is at a safe point, or where a library has called it or returned to
		// it. Those are refused only for what the next instruction begins.
		pushCall(h, sw, asyncPreempt())
	case t.steps < mostSteps && !sched.Levelled && step(h, sw):
		// QEMU interrupts only between blocks of instructions, so in a loop that
		// starts with "global = 0" it never does at a safe point.
		t.steps++
	default:
		t.steps = 0
		h.EndErrand(true)
	}
}

// pushCall makes sw call a function, as the runtime's handler would have.
func pushCall(h *sched.Hart, sw *riscv64.Stateword, function abi.Addr) {
	if sw.X[riscv64.SP] -= 8; !vm.Store(abi.Addr(sw.X[riscv64.SP]), &sw.X[riscv64.RA]) {
		die(h, sigSegv)
	}
	sw.X[riscv64.RA], sw.PC = uint64(sw.PC), function
}
