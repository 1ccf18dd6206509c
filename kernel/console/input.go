package console

//lint:file-ignore SA4006 on the host, where the processor's routines panic, await does not return

import (
	"sync/atomic"
	"time"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
	"pvos/sched"
)

// input is guarded by Seize. Only Stopped and Readable may look without it: stop
// is never cleared, and a reader that is woken in vain parks again.
var input struct {
	repeatable bool

	bytes       [abi.MaxInput]byte
	read, wrote uint
	eof         bool

	escaped bool // the last byte was InputEscape
	asking  bool // FrameWantInput is not yet answered
	waiting bool // InputAck is due
	stop    bool // InputStop came
}

// missed says that Ask has taken the program's input, and used up its interrupt.
var missed atomic.Bool

const ctrlD = 4

// Poll takes a byte from the UART, if there is one.
func Poll() {
	Seize()
	// The host tool sends no more than fits. A terminal must be held off until Read makes room.
	if !Framed && input.wrote-input.read >= abi.MaxInput-2 {
		virt.Listen(false)
	}
	if b, ok := virt.Get(); ok {
		receive(b)
	}
	Release()
}

func receive(b byte) {
	escaped := input.escaped
	input.escaped = Framed && !escaped && b == abi.InputEscape
	switch {
	case input.escaped:
	case escaped && b == abi.InputDone:
		input.asking = false
	case escaped && b == abi.InputEOF, !Framed && b == ctrlD:
		input.asking, input.eof = false, true
	case escaped && b == abi.InputAck:
		input.waiting = false
	case escaped && b == abi.InputStop:
		input.stop = true
	case input.wrote-input.read < abi.MaxInput:
		if !Framed && b == '\r' { // the Enter key of a raw terminal
			b = '\n'
		}
		input.bytes[input.wrote%abi.MaxInput] = b
		input.wrote++
	}
}

// Readable reports whether Read would succeed.
func Readable() bool { return !input.asking && (input.read != input.wrote || input.eof) }

// Read returns the program's input, which is empty only at its end. If there is
// none yet, it asks for some and reports false.
func Read(into []byte) (n int, ok bool) {
	Seize()
	if !Framed && !Readable() {
		virt.Listen(true)
	} else if !Readable() && !input.asking {
		input.asking = true
		Send(abi.FrameWantInput, nil)
		if input.repeatable {
			await(&input.asking)
		}
	}
	ok = Readable()
	for ; ok && n < len(into) && input.read != input.wrote; n, input.read = n+1, input.read+1 {
		into[n] = input.bytes[input.read%abi.MaxInput]
	}
	Release()
	return n, ok
}

// Ask sends an empty frame, and returns when the host has acknowledged it.
func Ask(kind abi.FrameKind) {
	Seize()
	asked := input.asking
	input.waiting = true
	Send(kind, nil)
	if await(&input.waiting); asked && !input.asking {
		missed.Store(true)
		hart.IPI(hart.Self()) // the reader cannot be woken here, where any lock may be held
	}
	Release()
}

// Missed reports, once, that input has come with no interrupt of the UART's.
func Missed() bool { return missed.Swap(false) }

// await takes input while *due. In a repeatable run, neither the clock nor the
// count of instructions may depend on how long the host takes.
func await(due *bool) {
	if input.repeatable {
		// An idle QEMU leaps to the timer's next alarm. Leave it none.
		virt.SetTimer(riscv64.HartID(), virt.Now().Add(time.Microsecond))
		for riscv64.Pending()&riscv64.Timer == 0 {
		}
		riscv64.Enable(riscv64.External)
	}
	for *due && !input.stop {
		if input.repeatable {
			riscv64.WaitInterrupt()
		}
		Poll()
	}
	if input.stop {
		hart.IPI(hart.Self()) // its interrupt was used up here
	}
	riscv64.Enable(riscv64.All)
	sched.Here().SetTimer()
}

// EndInput gives the program no input at all.
func EndInput() { input.eof = true }

// Stopped reports whether the host wants the run stopped.
func Stopped() bool { return input.stop }
