//go:build pvoswatch

package turns

import (
	_ "unsafe" // for go:linkname

	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// The compiler's -race flag makes the kernel call these at each use of memory
// that may be shared. In user mode no schedule has begun, so they do nothing.

//go:linkname read runtime.raceread
func read(at abi.Addr) {
	if !isOwn(at) && watching() && isShared(at) {
		access(abi.TurnRead, at, 1, caller())
	}
}

//go:linkname write runtime.racewrite
func write(at abi.Addr) {
	if watching() && isShared(at) {
		access(abi.TurnWrite, at, 1, caller())
	}
}

//go:linkname readRange runtime.racereadrange
func readRange(at abi.Addr, size uintptr) {
	if watching() && isShared(at) {
		access(abi.TurnRead, at, size, caller())
	}
}

//go:linkname writeRange runtime.racewriterange
func writeRange(at abi.Addr, size uintptr) {
	if watching() && isShared(at) {
		access(abi.TurnWrite, at, size, caller())
	}
}

//go:linkname enter runtime.racefuncenter
func enter(returnTo abi.Addr) {
	if Detailed() {
		detail(abi.TurnEntry{Op: abi.TurnEnter, PC: returnTo})
	}
}

//go:linkname exit runtime.racefuncexit
func exit() {
	if Detailed() {
		detail(abi.TurnEntry{Op: abi.TurnExit})
	}
}

// isShared reports whether an address is that of a variable of the kernel.
func isShared(at abi.Addr) bool {
	return at >= riscv64.Image().DataStart && at < riscv64.Image().KernelEnd && (at < bounds.Stacks || at >= bounds.StacksEnd)
}

func isOwn(at abi.Addr) bool {
	return at-bounds.Own-abi.Addr(running)*bounds.OwnStride < bounds.OwnSize
}

// access logs a plain use of memory.
func access(op abi.TurnOp, at abi.Addr, size uintptr, pc abi.Addr) {
	record(abi.TurnEntry{Op: op, Addr: at, Size: uint16(min(size, 1<<15)), Value: wordAt(at), PC: pc})
	if op == abi.TurnWrite {
		if changed = changed || !isOwn(at); Exchange().Plan.Detailed {
			written = Exchange().Entries
		}
	}
}
