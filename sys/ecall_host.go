//go:build !riscv64

package sys

import (
	"unsafe"

	"pvos/internal/abi"
)

// On the host a program type-checks, for editors, but has no kernel to call.

func ecall(abi.Call, uint64, uint64, unsafe.Pointer, abi.Addr) abi.Result {
	panic(`this program needs the pvos kernel: start it with "pvos run", or its tests with "pvos test"`)
}

func ecallOn(c abi.Call, _ abi.Handle) abi.Result { return ecall(c, 0, 0, nil, 0) }
func caller() abi.Addr                            { return 0 }
func yieldThread()                                {}
func entersyscallblock()                          {}
func exitsyscall()                                {}
func stopTheWorld(uint8) worldStop                { return worldStop{} }
func startTheWorld(worldStop)                     {}

var _ = start
