package turns

//lint:file-ignore SA4006 on the host, where the processor's routines panic, Leave does not return

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// The routines that make up a hart. Package hart documents them. None may be
// inlined into the kernel, where the explorer would see its variables.

//go:noinline
func Now() virt.Time {
	if !Explored() {
		now = virt.Now()
	} else if sawClock && self().unwatched == 0 {
		yield(working) // the clock may move between two looks
	}
	sawClock = sawClock || self().unwatched == 0
	note(abi.TurnTime, 0, 0, caller())
	return now
}

//go:noinline
func SetTimer(at virt.Time) {
	self().timer, armed = at, 0
	note(abi.TurnTime, 0, 0, caller())
}

//go:noinline
func IPI(to abi.Mover) {
	yield(working)
	harts[to].ipi, harts[to].nudged = true, true
	note(abi.TurnIPI, abi.Addr(to), 0, caller())
}

//go:noinline
func ClearIPI() {
	yield(working)
	self().ipi, changed = false, true
	note(abi.TurnClearIPI, 0, 0, caller())
}

//go:noinline
func Enable(which riscv64.Interrupts) { self().enabled = which }

//go:noinline
func Pending() riscv64.Interrupts {
	if riscv64.Pending()&riscv64.Timer != 0 && inUserMode {
		Relax() // its turn is over
	}
	inUserMode = false
	yield(working)
	note(abi.TurnPending, 0, 0, caller())
	return self().pending()
}

//go:noinline
func WaitInterrupt() {
	note(abi.TurnSleep, 0, 0, caller())
	stepOut(sleeping)
	note(abi.TurnPending, 0, 0, caller())
}

//go:noinline
func Fence(on bool) { self().fenced = on }

// Polls is false in a meeting with timers, where polling makes ten times the schedules.
//
//go:noinline
func Polls() bool { return !schedule.meeting || !schedule.timed }

//go:noinline
func Pause(x *uint32) {
	me, at := self(), addressOf(x)
	note(abi.TurnSpin, at, 0, caller())
	me.spinOn(x)
	me.nudged, me.attempting, me.woken = false, at == me.lock, at == me.lock
	note(abi.TurnSpun, at, 0, caller())
}

func addressOf(x *uint32) abi.Addr { return abi.Addr(uintptr(unsafe.Pointer(x))) }

func (h *hart) spinOn(x *uint32) {
	*(*abi.Addr)(unsafe.Pointer(&h.word)) = addressOf(x) // with no write barrier
	yield(spinning)
}

//go:noinline
func Relax() { impatient = true }

//go:noinline
func Locking(x *uint32, rank uint8) {
	me := self()
	me.lock, me.attempting, me.woken = addressOf(x), true, false
	if watching() {
		record(abi.TurnEntry{Op: abi.TurnLocking, Addr: me.lock, Size: uint16(rank), PC: caller()})
	}
}

// beforeAtomic lets the others go first. But an attempt at a lock that is held
// changes nothing, so it is no choice when that comes.
func beforeAtomic(at abi.Addr) {
	switch me, x := self(), riscv64.At[uint32](at); {
	case at != me.lock || !me.attempting:
		yield(working)
	case !me.woken && *x == 0:
		me.spinOn(x)
	}
}

func afterAtomic(op abi.TurnOp, at abi.Addr, size uintptr, old, left uint64, pc abi.Addr) {
	if me := self(); at == me.lock {
		if me.attempting && old != 0 && left == old {
			op = abi.TurnFutile
		} else if old == 0 && left != 0 {
			me.lock = 0
		}
		me.attempting = false
	}
	if watching() {
		record(abi.TurnEntry{Op: op, Addr: at, Size: uint16(size), Value: left, Before: uint32(old), PC: pc})
	}
}

//go:noinline
func Peek(x unsafe.Pointer, size uintptr) (word uint64) {
	yield(working)
	at := abi.Addr(uintptr(x))
	word = wordAt(at) & (^uint64(0) >> (64 - 8*size))
	if watching() {
		record(abi.TurnEntry{Op: abi.TurnPeek, Addr: at, Size: uint16(size), Value: word, PC: caller()})
	}
	return word
}

//go:noinline
func Unwatched() { self().unwatched++ }

//go:noinline
func Watched() { self().unwatched-- }

//go:noinline
func Leave() {
	if watching() {
		record(abi.TurnEntry{Op: abi.TurnReturn, Value: uint64(hooks.Process()), PC: caller()})
	}
	stepOut(leaving)
	me := self()
	if note(abi.TurnPending, 0, 0, 0); !me.interrupted() {
		note(abi.TurnUser, 0, 0, 0)
	}
	loadRealHart(me)
}

// SAVESW and LOADSW are those of package riscv64, which the explorer could not see into.

//go:noinline
func SAVESW(to *riscv64.Stateword) {
	note(abi.TurnSave, abi.Addr(uintptr(unsafe.Pointer(to))), 0, caller())
	riscv64.SAVESW(to)
}

//go:noinline
func LOADSW(from *riscv64.Stateword) {
	note(abi.TurnResume, abi.Addr(uintptr(unsafe.Pointer(from))), 0, caller())
	loaded := *from // now, as a real hart would, and not when it has its next turn
	Leave()
	riscv64.LOADSW(&loaded)
}
