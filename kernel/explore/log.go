package explore

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/vm"
)

func entryAt(i uint64) abi.Addr {
	return shared + abi.Addr(unsafe.Sizeof(abi.Exchange{})+uintptr(i)*unsafe.Sizeof(abi.Entry{}))
}

func entry(i uint64) *abi.Entry { return riscv64.At[abi.Entry](entryAt(i)) }

// record adds to the log, whose last line is written over if it is full.
func record(e abi.Entry) {
	x := exchange()
	x.Entries = min(x.Entries+1, uint64(x.Plan.Capacity))
	*entry(max(x.Entries, 1) - 1) = e
}

// recordName adds a text of the program's to the log.
func recordName(text abi.Addr, length uint64) {
	record(abi.Entry{})
	record(abi.Entry{})
	vm.LoadName(text, length, riscv64.At[abi.Name](entryAt(exchange().Entries-2)))
}

// value returns the word that e concerns, if it is no more than a word.
func value(e *abi.Entry) (v uint64) {
	if e.Size == 1 { // the compiler does not say how wide a single value is
		vm.Copy(e.Addr, riscv64.Bytes(&v)[:8-e.Addr%8], false)
	} else if e.Size <= 8 {
		vm.Copy(e.Addr, riscv64.Bytes(&v)[:e.Size], false)
	}
	return v
}

// do logs one thing that a does in its step.
func (a *actor) do(e abi.Entry) {
	if e.Actor = a.id; step.first == 0 {
		if e.Flags |= step.flags; step.stall != 0 {
			e.Value = uint64(step.stall)
		}
		step.first = exchange().Entries + 1
	}
	switch {
	case e.Op <= abi.OpSpinLock:
		e.Value = value(&e)
		if e.Op != abi.OpRead && e.Op != abi.OpLoad {
			step.write, step.before = exchange().Entries+1, e.Value
		}
	case e.Op == abi.OpTimeout && e.Addr == 0:
		changed(a, anyCall, anyCall)
	case e.Op == abi.OpCall: // whose effect is known only from its result
		step.yielded = abi.Call(e.Size) == abi.CallYield
	case e.Op == abi.OpLibrary:
	default:
		if e.Op == abi.OpSync || e.Op == abi.OpOnce {
			vm.Load(e.Addr, &e.Value)
		}
		a.progress()
		changed(a, object(&e), object(&e))
	}
	step.roomy = leavesRoom(&e)
	record(e)
}

// settle completes the log of what the running actor has done.
func settle() {
	shutWindow()
	if step.write == 0 {
		return
	}
	e, a := entry(step.write-1), owner()
	step.write = 0
	if e.Value = value(e); e.Value != step.before || e.Size > 8 || e.Flags&abi.OfMap != 0 {
		e.Flags |= abi.Changed
		a.progress()
		changed(a, e.Addr&^7, e.Addr+abi.Addr(e.Size)-1)
	}
}
