package turns

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// mostInKernel is how many entries a hart may log between a trap and its return.
const mostInKernel = 200_000

// mostCounted is how many a schedule may log. The rest of the log is room for a story's details.
const mostCounted = uint64(len(abi.TurnExchange{}.Log)) / 3

func watching() bool { return schedule.begun && !schedule.over && self().unwatched == 0 }

// Detailed reports whether the log is to hold all that a story needs.
func Detailed() bool { return watching() && Exchange().Plan.Detailed }

// Log adds an entry of the running hart's, if there is a log.
func Log(e abi.TurnEntry) {
	if watching() {
		record(e)
	}
}

// LogName adds a TurnNamed.
func LogName(c abi.Call, handle abi.Handle, name *abi.Name) {
	detail(abi.TurnEntry{Op: abi.TurnNamed, Size: uint16(c), Value: uint64(handle)})
	for _, half := range (*[abi.NameEntries]abi.TurnEntry)(unsafe.Pointer(name)) {
		add(half)
	}
}

func note(op abi.TurnOp, at abi.Addr, value uint64, pc abi.Addr) {
	if watching() {
		record(abi.TurnEntry{Op: op, Addr: at, Value: value, PC: pc})
	}
}

// written is the index, plus 1, of a TurnWrite whose value is not yet known.
var written uint64

// record adds an entry that counts towards the bounds.
func record(e abi.TurnEntry) {
	me := self()
	me.inKernel++
	if counted++; me.inKernel > mostInKernel {
		hooks.Finish(abi.TurnsEndless)
	} else if counted > mostCounted {
		hooks.Finish(abi.TurnsFull)
	}
	if e.Op != abi.TurnStep {
		e.Mover = running
	}
	add(e)
}

// detail adds one that only a story needs. A schedule must end alike with them and without.
func detail(e abi.TurnEntry) {
	e.Mover = running
	add(e)
}

func add(e abi.TurnEntry) {
	x := Exchange()
	if written != 0 {
		x.Log[written-1].Value, written = wordAt(x.Log[written-1].Addr), 0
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
			e.Size = abi.InMeeting
		}
		record(e)
	}
}

// wordAt returns the memory from an address up to the end of its word.
func wordAt(at abi.Addr) uint64 { return *riscv64.At[uint64](at &^ 7) >> (at % 8 * 8) }

// Bounds say which memory is worth a line of the log.
type Bounds struct {
	Stacks, StacksEnd abi.Addr // no hart can reach another's

	// Each hart reads some variables all the time that only it may write.
	Own, OwnSize, OwnStride abi.Addr
}

//lint:ignore U1000 watch.go reads it
var bounds Bounds

// changed says that a shared variable has been written since the last audit.
var changed bool
