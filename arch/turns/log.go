package turns

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// mostInKernel is how many entries a hart may log between a trap and its return.
const mostInKernel = 200_000

func watching() bool { return schedule.begun && !schedule.over && self().unwatched == 0 }

// Detailed reports whether the log is to hold all that a story needs.
func Detailed() bool { return watching() && Exchange().Plan.Detailed }

// Log adds an entry of the running hart's, if there is a log.
func Log(e abi.TurnEntry) {
	if watching() {
		record(e)
	}
}

// LogName adds the name that an entry is followed by.
func LogName(name *abi.Name) {
	record(abi.TurnEntry{})
	record(abi.TurnEntry{})
	x := Exchange()
	*riscv64.At[abi.Name](abi.Addr(uintptr(unsafe.Pointer(&x.Log[x.Entries-2])))) = *name
}

func note(op abi.TurnOp, at abi.Addr, value uint64, pc abi.Addr) {
	if watching() {
		record(abi.TurnEntry{Op: op, Addr: at, Value: value, PC: pc})
	}
}

// written is the index, plus 1, of a TurnWrite whose value is not yet known.
var written uint64

func record(e abi.TurnEntry) {
	x, me := Exchange(), self()
	if written != 0 {
		x.Log[written-1].Value, written = wordAt(x.Log[written-1].Addr), 0
	}
	if e.Op != abi.TurnEnter && e.Op != abi.TurnExit && e.Op != abi.TurnNamed && e.Op != 0 {
		// A story's entries do not count, so that a schedule ends alike with them.
		me.inKernel++
		if counted++; me.inKernel > mostInKernel {
			hooks.Finish(abi.TurnsEndless)
		} else if counted > uint64(len(x.Log))/3 {
			hooks.Finish(abi.TurnsFull)
		}
	}
	if e.Op != abi.TurnStep {
		e.Mover = running
	}
	if x.Entries < uint64(len(x.Log)) {
		x.Log[x.Entries] = e
		x.Entries++
	}
}

var counted uint64

func beginStep(m abi.Mover, set abi.MoverSet) {
	if schedule.begun && !schedule.over {
		e := abi.TurnEntry{Op: abi.TurnStep, Mover: m, Value: uint64(set)}
		if schedule.meeting {
			e.Size = 1
		}
		record(e)
	}
}

// wordAt returns the memory from an address up to the end of its word.
func wordAt(at abi.Addr) uint64 { return *riscv64.At[uint64](at &^ 7) >> (at % 8 * 8) }

// private is the kernel's stacks.
var private struct{ from, to abi.Addr }

// access logs a plain use of memory, if that is a variable of the kernel.
func access(op abi.TurnOp, at abi.Addr, size uintptr, pc abi.Addr) {
	image := riscv64.Image()
	if at < image.DataStart || at >= image.KernelEnd || private.from <= at && at < private.to {
		return
	}
	record(abi.TurnEntry{Op: op, Addr: at, Size: uint16(min(size, 1<<15)), Value: wordAt(at), PC: pc})
	if x := Exchange(); op == abi.TurnWrite && x.Plan.Detailed {
		written = x.Entries
	}
}
