package harts

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// A knowledge is a vector clock: for each hart, its last entry that is ordered
// before some point. Only the kernel's own atomics and IPIs order anything.
type knowledge [abi.MaxHarts]entryIndex

func (k *knowledge) join(other *knowledge) {
	for i := range k {
		k[i] = max(k[i], other[i])
	}
}

// An accessKind has a bit for a write and one for an atomic.
type accessKind uint8

const (
	writing accessKind = 1 << iota
	atomically
	accessKinds
)

// A cell is each hart's last access of each kind to a byte.
type cell [accessKinds]knowledge

// The words that stand for a stateword, which assembly reads and writes.
var statewordParts = [...]abi.Addr{abi.Addr(unsafe.Offsetof(riscv64.Frame{}.PC)), 8 * riscv64.A0}

// findRace finds the first two accesses to one of the kernel's variables, by two
// harts, that nothing orders; unless both read, or both are atomic.
func (r *run) findRace() {
	var known [abi.Movers]knowledge
	var cells []cell
	places, released := map[abi.Addr]int{}, map[abi.Addr]*knowledge{}
	for i, e := range r.entries {
		mine := &known[e.Mover]
		access := func(at abi.Addr, kind accessKind) {
			place, ok := places[at]
			if !ok {
				place, places[at], cells = len(cells), len(cells), append(cells, cell{})
			}
			for other := range accessKinds {
				if (other|kind)&writing == 0 || other&kind&atomically != 0 {
					continue
				}
				for hart, earlier := range &cells[place][other] {
					if earlier > mine[hart] && abi.Mover(hart) != e.Mover && r.race == nil {
						r.race = &clash{earlier, i}
					}
				}
			}
			cells[place][kind][e.Mover] = i
		}
		acquire := func(at abi.Addr) {
			if k := released[at]; k != nil {
				mine.join(k)
			}
		}
		release := func(at abi.Addr) {
			if released[at] == nil {
				released[at] = new(knowledge)
			}
			mine[e.Mover] = i
			released[at].join(mine)
		}
		var plain accessKind
		if e.Op == abi.TurnWrite || e.Op == abi.TurnSave {
			plain = writing
		}
		switch e.Op {
		case abi.TurnRead, abi.TurnWrite:
			for b := range abi.Addr(e.Size) {
				access(e.Addr+b, plain)
			}
		case abi.TurnSave, abi.TurnResume:
			for _, part := range statewordParts {
				access(e.Addr+part, plain)
			}
		case abi.TurnLoad:
			acquire(e.Addr)
			access(e.Addr, atomically)
		case abi.TurnUpdate:
			acquire(e.Addr)
			fallthrough
		case abi.TurnStore:
			access(e.Addr, atomically|writing)
			release(e.Addr)
		case abi.TurnIPI:
			release(e.Addr) // a hart's number is no address of RAM
		case abi.TurnClearIPI:
			acquire(abi.Addr(e.Mover))
		}
		if r.race != nil {
			return
		}
	}
}
