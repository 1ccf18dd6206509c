package sys

import (
	"unsafe"

	"pvos/internal/abi"
)

//lint:ignore U1000 assembly uses it
const gate = abi.Gate

// ecall enters the kernel.
//
//go:noescape
func ecall(c abi.Call, a, b uint64, p unsafe.Pointer, site abi.Addr) abi.Result

// ecallOn is ecall(c, s, 0, nil, caller()) in fewer instructions.
func ecallOn(c abi.Call, s abi.Handle) abi.Result

// caller returns the address that the calling function will return to.
func caller() abi.Addr

// yieldThread offers the hart to others without becoming a process.
func yieldThread()

//go:linkname entersyscallblock runtime.entersyscallblock
func entersyscallblock()

//go:linkname exitsyscall runtime.exitsyscall
func exitsyscall()

//go:linkname stopTheWorld runtime.stopTheWorld
func stopTheWorld(reason uint8) worldStop

//go:linkname startTheWorld runtime.startTheWorld
func startTheWorld(worldStop)

func init() { start() }
