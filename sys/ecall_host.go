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

func caller() abi.Addr             { return 0 }
func yieldThread()                 {}
func entersyscallblock()           {}
func exitsyscall()                 {}
func stopTheWorld(uint8) worldStop { return worldStop{} }
func startTheWorld(worldStop)      {}

func direct(abi.Handle, *string) { ecall(0, 0, 0, nil, 0) }

var wait, signal, lock, unlock = direct, direct, direct, direct

var _, _ = start, finish
