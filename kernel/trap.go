package kernel

import (
	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/explore"
	"pvos/kernel/harts"
	"pvos/kernel/linux"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
)

// trap serves every trap but a kernel call: step 6 of the trap entry.
func trap(h *sched.Hart, cause riscv64.Cause, address abi.Addr, inKernel bool) {
	if hart.TakesTurns && !inKernel && harts.Trap(h, cause, address) {
		return
	}
	switch stepped := !inKernel && linux.Stepped(h); {
	case inKernel:
		kernelPanic(h, cause, address)
	case cause.IsInterrupt():
		if over := interrupts(h); over && explore.On {
			explore.Tick(h)
		} else if over {
			h.EndQuantum(linux.InRuntime(h.Frame.PC))
		}
		h.GiveWay()
	case stepped:
	case cause == riscv64.Ecall:
		if explore.On {
			explore.Syscall(h)
		}
		linux.Syscall(h)
	case cause == riscv64.Breakpoint && explore.On && explore.Probe(h):
	case cause == riscv64.FetchDenied && h.Refence():
		// It has come back to its own code from an errand; or it is suspended, or was until just now.
		if explore.On {
			explore.Fenced(h)
		}
		if h.Self().IsSuspended() {
			h.Park(virt.Never)
		}
		h.EndErrand(false)
	case cause.IsPageFault():
		pageFault(h, cause, address)
	default:
		linux.Fault(h, cause, address)
	}
	if h.Outranked {
		h.Preempt(abi.OK)
	}
	linux.Deliver(h)
	hart.Leave()
}

// pageFault gives the program a page that it was promised. QEMU 7 says that an
// AMO faults as a load, and later ones as a store, so for a seed to mean the same
// run under both, that must not change which instructions this takes.
func pageFault(h *sched.Hart, cause riscv64.Cause, address abi.Addr) {
	writes := false
	if vm.Mapped(address) {
		riscv64.FlushTLB() // this hart may remember that it was not
		writes = cause == riscv64.StorePageFault
	}
	if vm.Touch(address, writes) == 0 {
		linux.Fault(h, riscv64.LoadPageFault, address)
	}
}

// interrupts serves all that are pending, and reports whether the quantum is over.
func interrupts(h *sched.Hart) (over bool) {
	pending := hart.Pending()
	if pending&riscv64.IPI != 0 {
		hart.ClearIPI() // first, so that one sent from now on is not lost
		h.Attend()
		standStill(h)
	}
	if pending&riscv64.External != 0 || console.Missed() {
		linux.Input(h)
	}
	if console.Stopped() {
		condemn(h, abi.StatusTimeout)
	}
	return pending&riscv64.Timer != 0 && h.Tick()
}

func idleInterrupts(h *sched.Hart) { interrupts(h) }
