// Package turns makes several harts of one, so that a run on them can repeat.
// It is the second form of package hart.
//
// A hart gives up its turn only in the kernel: before an atomic instruction or a
// use of the interrupts, and before it returns to user mode. What it does from
// one such place to the next is a step. The real timer ends a long turn in user mode.
package turns

import (
	"pvos/arch/riscv64"
	"pvos/arch/turns/atomic"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// registers are all of a hart that rests in the kernel. Go keeps nothing else
// across a call, and the integer registers of its process are in its Frame.
//
//lint:ignore U1000 the assembly uses them
type registers struct {
	ra, sp, g, a0        uint64
	mepc, mscratch, fcsr uint64
	f                    [32]uint64
}

// A state is what a hart does next.
type state uint8

const (
	working  state = iota
	leaving        // the kernel
	sleeping       // until an interrupt
	spinning       // until its word is 0
	meeting        // the others, to begin together; see Meet
	resting        // until the others can do no more
)

type hart struct {
	registers
	state state
	word  *uint32 // that it spins on; like lock, not a pointer that the collector knows

	ipi, nudged bool // an IPI is pending; one has come since it last spun
	fenced      bool
	enabled     riscv64.Interrupts
	timer       virt.Time

	lock              abi.Addr // that it is trying to take
	attempting, woken bool     // its next use of lock begins an attempt; it has just waited for that
	unwatched         int
	inKernel          uint64 // entries of the log since it last left or slept
}

var (
	harts   [abi.MaxHarts]hart
	count   abi.Mover
	running abi.Mover
)

func self() *hart { return &harts[running%abi.MaxHarts] }

// Self returns the hart whose turn it is.
func Self() abi.Mover { return running }

// Start makes n harts, which take turns by the seed. The others start from reset.
func Start(n int, seed uint64) {
	count, dice = abi.Mover(n), abi.Mix(seed)
	for id := range count {
		harts[id].ra, harts[id].a0 = uint64(abi.RAMBase), uint64(id)
	}
	riscv64.SetFunc(&atomic.Before, beforeAtomic)
	riscv64.SetFunc(&atomic.After, afterAtomic)
}

// yield ends the running hart's step, and returns when it has its next.
func yield(until state) {
	me := self()
	if me.state = until; count == 0 || me.unwatched > 0 && me.canStep() {
		me.state = working
		return
	}
	var next abi.Mover
	if Explored() {
		next = chooseByPlan()
	} else {
		next = chooseBySeed()
	}
	if next != running {
		running = next
		exchangeHarts(&me.registers, &self().registers)
	}
	me.state = working
}

func (h *hart) pending() (raised riscv64.Interrupts) {
	if h.ipi {
		raised = riscv64.IPI
	}
	if h.timer <= now {
		raised |= riscv64.Timer
	}
	return raised | external
}

func (h *hart) interrupted() bool { return h.pending()&h.enabled != 0 }

func (h *hart) canStep() bool {
	switch h.state {
	case sleeping, resting, meeting:
		return h.interrupted()
	case spinning:
		// A hart in Sync must answer another's meanwhile.
		return *h.word == 0 || h.nudged && h.lock == 0
	}
	return true
}

// able returns the harts that can take a step.
func able() (set abi.MoverSet) {
	for id := range count {
		if harts[id%abi.MaxHarts].canStep() {
			set |= id.Set()
		}
	}
	return set
}

// nextTimer returns when the next timer is due that is not yet, or Never.
func nextTimer() virt.Time {
	soonest := virt.Never
	for id := range count {
		if at := harts[id].timer; at > now {
			soonest = min(soonest, at)
		}
	}
	return soonest
}

var dice uint64

func random() uint64 {
	dice += abi.MixStep
	return abi.Mix(dice)
}

// roll returns a random number below n.
func roll(n uint64) uint64 { return random() % n }

// anyOf returns a random member of a set that has one.
func anyOf(set abi.MoverSet) abi.Mover {
	for {
		if m := abi.Mover(roll(uint64(count))); set.Has(m) {
			return m
		}
	}
}
