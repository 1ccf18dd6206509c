// Package console is the kernel's line to the outside: frames for the host
// tool, or plain text for someone who runs QEMU by hand.
package console

import (
	"sync/atomic"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/klog"
	"pvos/qemu/virt"
	"pvos/sched"
)

// Framed says whether the host tool is listening. Start sets it.
var Framed bool

// The console does not use a sched.Lock. It must work in a panic, whatever
// the hart holds, and when a student's spin lock is what went wrong.
var (
	owner uint32 // a hart plus 1
	depth int
)

// Seize keeps the console for this hart until Release. Calls nest.
func Seize() {
	me := uint32(riscv64.HartID()) + 1 // harts that take turns do not while it is held
	for atomic.LoadUint32(&owner) != me && !atomic.CompareAndSwapUint32(&owner, 0, me) {
		sched.Pause(&owner)
	}
	depth++
}

// Release undoes Seize.
func Release() {
	if depth--; depth == 0 {
		atomic.StoreUint32(&owner, 0)
	}
}

// Abandon undoes every Seize.
func Abandon() {
	depth = 1
	Release()
}

// Start opens the console. If repeatable, the machine stands still whenever it
// waits for the host.
func Start(framed, repeatable bool) {
	Framed, input.repeatable = framed, repeatable
	riscv64.SetFunc(&klog.Sink, printLine)
	Send(abi.FrameHello, nil)
	virt.Listen(framed)
}

// Muted drops what klog prints.
var Muted bool

func printLine(l *klog.Line) {
	if !Muted {
		Send(abi.FrameStderr, l.End())
	}
}

// Send writes one frame, of at most a page or two. Without the host tool it
// writes the payload alone, and only if that is text.
func Send(kind abi.FrameKind, payload []byte) {
	Seize()
	if Framed {
		virt.Put(byte(kind))
		virt.Put(byte(len(payload)))
		virt.Put(byte(len(payload) >> 8))
	}
	if Framed || kind == abi.FrameStdout || kind == abi.FrameStderr || kind == abi.FrameMessage {
		for _, b := range payload {
			virt.Put(b)
		}
	}
	Release()
}

// A Line is a message of the kernel's, put together by a chain of calls.
type Line struct{ klog.Line }

// Text appends strings.
func (l *Line) Text(parts ...string) *Line {
	for _, s := range parts {
		l.Line.Text(s)
	}
	return l
}

// Name appends the name of a process or semaphore.
func (l *Line) Name(name *abi.Name) *Line { return l.Text(name.Text()) }

// Number appends v in the given base.
func (l *Line) Number(v, base uint64) *Line {
	l.Line.Number(v, base)
	return l
}

// Hex appends a label and an address.
func (l *Line) Hex(label string, a abi.Addr) *Line { return l.Text(label, "0x").Number(uint64(a), 16) }

// Print sends the line as a message of the kernel.
func (l *Line) Print() { Send(abi.FrameMessage, l.End()) }
