package turns

import (
	"time"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// What the one real hart holds for whichever has the turn.
var (
	now      virt.Time          // when the real clock was last read; under the explorer, the time
	external riscv64.Interrupts // the console's, which any hart may serve

	armed      virt.Time // what the real timer is set to, or 0 if that is not known
	fenced     bool
	inUserMode bool      // up to the last trap
	turnEnds   virt.Time // in a seeded run
)

// userStep is how long user mode runs in one step of the explorer.
const userStep = 200 * time.Microsecond

// loadRealHart has the real hart trap when h's turn ends, or at once if h is interrupted.
func loadRealHart(h *hart) {
	if fenced != h.fenced {
		fenced = h.fenced
		riscv64.Fence(fenced)
	}
	enabled := h.enabled & riscv64.External
	if h.enabled != 0 {
		enabled |= riscv64.Timer
	}
	riscv64.Enable(enabled)
	switch inUserMode = !h.interrupted(); {
	case !inUserMode:
		const past = 1 // as 0 is, but to armed that means unknown
		arm(past)
	case Explored():
		armed = 0
		virt.SetTimerIn(0, userStep)
	default:
		arm(min(turnEnds, h.timer))
	}
}

func arm(at virt.Time) {
	if at != armed {
		armed = at
		virt.SetTimer(0, at)
	}
}

// impatient says that the running hart has had its turn, or waits for another.
var impatient bool

// chooseBySeed mostly lets the running hart go on.
func chooseBySeed() abi.Mover {
	const stay = 16
	if !impatient && self().state <= leaving && roll(stay) != 0 {
		return running
	}
	impatient = false
	for {
		now, external = virt.Now(), riscv64.Pending()&riscv64.External
		if set := able(); set != 0 {
			// As often short as long: harts must meet, and must get on.
			turnEnds = now.Add(time.Duration(abi.Stint(random(), random())))
			return anyOf(set)
		}
		arm(nextTimer())
		riscv64.Enable(riscv64.Timer | riscv64.External)
		if virt.Repeatable {
			virt.SkipIdle()
		}
		riscv64.WaitInterrupt()
	}
}
