//go:build riscv64

// Package hooks is linked, in user mode, into a program that is to be explored.
//
// The compiler's -race flag makes the program and its libraries call these
// functions at each access to memory. One by the program's own code traps, and is
// a step. A library makes too many for that: the first of a call traps, and the
// kernel then opens a window, in which the rest are noted.
package hooks

import (
	"runtime/debug"
	"syscall"
	"unsafe"

	"pvos/internal/abi"
	_ "pvos/sys" // starts the threads before the program begins
)

// window is nil until the program begins.
var window *abi.Window

func init() {
	debug.SetGCPercent(-1) // it collects only when asked to, or when RAM runs short

	window = (*abi.Window)(unsafe.Pointer(new([abi.PageSize]byte))) // which Go aligns to its size
	syscall.RawSyscall(abi.Gate, uintptr(abi.CallBegin), uintptr(unsafe.Pointer(window)), 0)
}

// The runtime's g starts with the bounds of its stack.
type goroutine struct{ low, high abi.Addr }

// caller returns where the calling function returns to, and on which goroutine.
func caller() (abi.Addr, *goroutine)

// trap has a probe on it.
//
//go:nosplit
//go:noinline
func trap(address, size abi.Addr, op abi.Op) {}

//go:nosplit
//go:linkname read runtime.raceread
func read(address abi.Addr) {
	if pc, g := caller(); !noted(pc, g, address, 1, abi.OpRead) {
		trap(address, 1, abi.OpRead)
	}
}

//go:nosplit
//go:linkname write runtime.racewrite
func write(address abi.Addr) {
	if pc, g := caller(); !noted(pc, g, address, 1, abi.OpWrite) {
		trap(address, 1, abi.OpWrite)
	}
}

//go:nosplit
//go:linkname readRange runtime.racereadrange
func readRange(address, size abi.Addr) {
	if pc, g := caller(); !noted(pc, g, address, size, abi.OpRead) {
		trap(address, size, abi.OpRead)
	}
}

//go:nosplit
//go:linkname writeRange runtime.racewriterange
func writeRange(address, size abi.Addr) {
	if pc, g := caller(); !noted(pc, g, address, size, abi.OpWrite) {
		trap(address, size, abi.OpWrite)
	}
}

//go:linkname enter runtime.racefuncenter
func enter(pc abi.Addr) {}

//go:nosplit
//go:linkname exit runtime.racefuncexit
func exit() {
	if w := window; w != nil && w.Goroutine != 0 {
		if pc, _ := caller(); w.From < pc && pc <= w.To {
			w.Goroutine = 0
		}
	}
}

// recent holds some of what was noted, since a loop comes back to the same memory.
var recent [128]struct {
	abi.Access
	opening uint64
}

// noted deals with an access if that needs no trap.
//
//go:nosplit
func noted(pc abi.Addr, g *goroutine, address, size abi.Addr, op abi.Op) bool {
	w := window
	switch {
	case w == nil, address < w.DataStart, g.low <= address && address < g.high: // a constant, or its own stack
		return true
	case w.OwnStart < pc && pc <= w.OwnEnd:
		return false
	case !w.Watching:
		return true
	case w.Goroutine != abi.Addr(uintptr(unsafe.Pointer(g))):
		return false
	case w.Ignoring:
		return true
	}
	n := w.Len // read once, so that no check of an index takes room on the stack
	if n >= uint64(len(w.Accesses)) {
		return false
	}
	seen := &recent[(uint64(address)+uint64(op))*abi.MixStep>>32%uint64(len(recent))]
	if seen.Addr == address && seen.Size == uint32(size) && seen.Op == op && seen.opening == w.Openings {
		return true
	}
	seen.Addr, seen.Size, seen.Op, seen.opening = address, uint32(size), op, w.Openings
	if n-1 < uint64(len(w.Accesses)) {
		if last := &w.Accesses[n-1]; last.Op == op && last.Addr+abi.Addr(last.Size) == address {
			last.Size += uint32(size)
			return true
		}
	}
	w.Accesses[n], w.Len = seen.Access, n+1
	return true
}
