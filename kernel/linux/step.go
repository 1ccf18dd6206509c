package linux

import (
	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/sched"
)

// To run one instruction of a thread, the kernel puts a copy before a
// breakpoint, and runs that with interrupts off. It carries out by itself those
// that depend on where they stand.

// stepping is where the instruction that a hart runs a copy of belongs, or 0.
var stepping [abi.MaxHarts]abi.Addr

func stepSlot(h *sched.Hart) abi.Addr { return abi.StepsAt + 8*abi.Addr(h.ID) }

// step has sw run one instruction, and then take the runtime's signal again.
// It reports false if it cannot.
func step(h *sched.Hart, sw *riscv64.Stateword) bool {
	const shortBreak = 0x9002
	halves := *riscv64.At[[2]uint16](sw.PC)
	in := instruction(halves[0])
	code := [3]uint16{halves[0], shortBreak, shortBreak}
	if in.size() == 4 {
		in, code[1] = in|instruction(halves[1])<<16, halves[1]
	}
	if in.isShortJump() {
		return false
	} else if in.carryOut(sw) {
		setPending(h.PID, sigUrgent, true)
		return true
	}
	*riscv64.At[[3]uint16](stepSlot(h)) = code
	riscv64.SyncCode()
	stepping[h.ID], sw.PC = sw.PC, stepSlot(h)
	hart.Enable(0)
	return true
}

// Stepping reports whether the hart was running such a copy.
func Stepping(h *sched.Hart) bool { return stepping[h.ID] != 0 }

// Stepped must see every trap first, and reports whether a step has ended. If the
// instruction faulted, it now seems to have where it belongs. So it does if an
// interrupt came first, which can be: a hart that waits for a lock turns them on again.
func Stepped(h *sched.Hart) bool {
	from := stepping[h.ID]
	if from == 0 {
		return false
	}
	done := h.Frame.PC - stepSlot(h)
	stepping[h.ID], h.Frame.PC = 0, from+done
	hart.Enable(riscv64.All)
	if done != 0 {
		setPending(h.PID, sigUrgent, true)
	}
	return done != 0
}

// An instruction is one of two bytes or of four.
type instruction uint32

func (in instruction) size() abi.Addr {
	if in&3 == 3 {
		return 4
	}
	return 2
}

// field returns n bits from bit from on, moved to bit to.
func (in instruction) field(from, n, to uint) uint64 { return uint64(in) >> from & (1<<n - 1) << to }

// signed returns the bit from, moved to bit to and repeated above it.
func (in instruction) signed(from, to uint) uint64 { return -in.field(from, 1, to) }

// isShortJump reports whether it is a jump or branch of two bytes, of which the compiler makes none.
func (in instruction) isShortJump() bool {
	const quadrant1, quadrant2 = 1, 2
	return in&3 == quadrant1 && in.field(13, 3, 0) >= 5 || in&3 == quadrant2 && in.field(13, 3, 0) == 4 && in.field(2, 5, 0) == 0
}

// carryOut does what the instruction does, if that depends on the pc.
func (in instruction) carryOut(sw *riscv64.Stateword) bool {
	const auipc, branch, jalr, jal = 0x17, 0x63, 0x67, 0x6f
	x, pc := &sw.X, uint64(sw.PC)
	x[0] = 0
	a, b, result := x[in.field(15, 5, 0)], x[in.field(20, 5, 0)], &x[in.field(7, 5, 0)]
	next := pc + 4
	switch in & 0x7f {
	case auipc:
		*result = pc + (in.signed(31, 31) | in.field(12, 19, 12))
	case jal:
		*result, next = next, pc+(in.signed(31, 20)|in.field(12, 8, 12)|in.field(20, 1, 11)|in.field(21, 10, 1))
	case jalr:
		*result, next = next, (a+(in.signed(31, 11)|in.field(20, 11, 0)))&^1
	case branch:
		holds := [4]bool{a == b, false, int64(a) < int64(b), a < b}[in.field(13, 2, 0)]
		if negated := in.field(12, 1, 0) != 0; holds != negated {
			next = pc + (in.signed(31, 12) | in.field(7, 1, 11) | in.field(25, 6, 5) | in.field(8, 4, 1))
		}
	default:
		return false
	}
	sw.PC = abi.Addr(next)
	return true
}
