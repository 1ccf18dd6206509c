//go:build pvosturns

package hart

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/arch/turns"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// real.go documents these.

const TakesTurns = true

func Self() ID                        { return ID(turns.Self()) }
func Now() virt.Time                  { return turns.Now() }
func SetTimer(at virt.Time)           { turns.SetTimer(at) }
func IPI(to ID)                       { turns.IPI(abi.Mover(to)) }
func ClearIPI()                       { turns.ClearIPI() }
func Enable(which riscv64.Interrupts) { turns.Enable(which) }
func Pending() riscv64.Interrupts     { return turns.Pending() }
func WaitInterrupt()                  { turns.WaitInterrupt() }
func Fence(on bool)                   { turns.Fence(on) }
func Poll(x *uint32)                  {} // the others can have any number of turns before its next step
func Polls() bool                     { return turns.Polls() }
func Pause(x *uint32)                 { turns.Pause(x) }
func Relax()                          { turns.Relax() }

func Locking(x *uint32, rank uint8) { turns.Locking(x, rank) }
func Leave()                        { turns.Leave() }
func Unwatched()                    { turns.Unwatched() }
func Watched()                      { turns.Watched() }

func Peek[T Word](x *T, why string) T {
	word := turns.Peek(unsafe.Pointer(x), unsafe.Sizeof(*x))
	return *(*T)(unsafe.Pointer(&word))
}
