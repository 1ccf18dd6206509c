package console

import (
	"sync/atomic"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Exit ends the run. It does not return.
func Exit(h *sched.Hart, status abi.Status, byKernel bool) {
	record := abi.ExitRecord{Status: status, ByKernel: byKernel, Caller: abi.Addr(h.Frame.X[riscv64.RA])}
	if h.Self().Handle != 0 {
		record.Process = h.Self().Name
	}
	Seize() // for good: no frame may follow
	Send(abi.FrameExit, riscv64.Bytes(&record))
	virt.PowerOff(uint8(status))
}

// verdict is the kernel's reason for ending the run, once it has one.
var verdict atomic.Uint32

// Condemn decides that the run ends with status, unless that is already
// decided. The caller must go on to linux.Finish.
func Condemn(status abi.Status) bool { return verdict.CompareAndSwap(0, uint32(status)) }

// Ending reports whether the run is condemned.
func Ending() bool { return verdict.Load() != 0 }

// GiveVerdict ends a condemned run. It does not return.
func GiveVerdict(h *sched.Hart) { Exit(h, abi.Status(verdict.Load()), true) }

// Abort ends a program that cannot go on, for the reason in the line. A condemned run keeps
// its verdict: what has failed then is only the runtime's dump. It does not return.
func (l *Line) Abort(h *sched.Hart) {
	if Ending() {
		GiveVerdict(h)
	}
	l.Print()
	Exit(h, abi.StatusPanic, true)
}
