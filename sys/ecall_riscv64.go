package sys

//lint:file-ignore U1000 assembly uses the constants

import (
	"unsafe"

	"pvos/internal/abi"
)

// These are for the assembly.
const (
	gate, sysYield                             = abi.Gate, abi.SysYield
	callWait, callSignal, callLock, callUnlock = abi.CallWait, abi.CallSignal, abi.CallLock, abi.CallUnlock
)

// ecall enters the kernel.
//
//go:noescape
func ecall(c abi.Call, a, b uint64, p unsafe.Pointer, site abi.Addr) abi.Result

// These four are the calls that a program makes most, in as few instructions as
// can be. Their results only make room for the arguments of finish.
func wait(handle abi.Handle, name *string) (c abi.Call, r abi.Result, site abi.Addr)
func signal(handle abi.Handle, name *string) (c abi.Call, r abi.Result, site abi.Addr)
func lock(handle abi.Handle, name *string) (c abi.Call, r abi.Result, site abi.Addr)
func unlock(handle abi.Handle, name *string) (c abi.Call, r abi.Result, site abi.Addr)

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
