//go:build riscv64

// Package hooks is linked, in user mode, into a program that is to be explored.
//
// The compiler's -race flag makes the program call these functions at each
// access to memory that may be shared. They are empty: the host puts a probe on
// each, and the kernel does the rest.
package hooks

import (
	"runtime/debug"
	"syscall"
	_ "unsafe" // for go:linkname

	"pvos/internal/abi"
	_ "pvos/sys" // starts the threads before the program begins
)

//go:linkname Read runtime.raceread
func Read(address uintptr) {}

//go:linkname Write runtime.racewrite
func Write(address uintptr) {}

//go:linkname ReadRange runtime.racereadrange
func ReadRange(address, size uintptr) {}

//go:linkname WriteRange runtime.racewriterange
func WriteRange(address, size uintptr) {}

//go:linkname Enter runtime.racefuncenter
func Enter(pc uintptr) {}

//go:linkname Exit runtime.racefuncexit
func Exit() {}

func init() {
	debug.SetGCPercent(-1) // it collects only when RAM runs short
	syscall.RawSyscall(abi.Gate, uintptr(abi.CallBegin), 0, 0)
}
