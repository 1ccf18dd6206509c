//go:build riscv64

package kernel

import "sync/atomic"

type registers struct {
	x, f [32]uint64
	fcsr uint64
}

// reservedRegisters are zero, sp and Go's g, which holdRegisters leaves alone.
var reservedRegisters = []int{0, 2, 27}

type hold struct {
	before, after registers
	laps          atomic.Uint64
	stop          atomic.Uint64
}

// holdRegisters loads h.before, spins until h.stop is set, and stores the
// registers in h.after.
func holdRegisters(h *hold)

// disableInterrupts is for machine mode only.
func disableInterrupts()
