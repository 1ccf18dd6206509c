//go:build !riscv64

package riscv64

import (
	"strings"

	"pvos/internal/abi"
)

// On any other processor the kernel only type-checks, for editors, and runs
// its pure logic, for tests. cpu_riscv64.go documents these.

const (
	FetchDenied Cause = iota
	LoadDenied
	StoreDenied
	Illegal
	Breakpoint
	LoadMisaligned
	StoreMisaligned
	Ecall
	LoadPageFault
	StorePageFault
)

const needsQEMU = "the kernel runs only under QEMU"

func HartID() int                          { return 0 }
func Panic(parts ...string)                { panic(strings.Join(parts, "")) }
func (c *Core) Install(s abi.Addr, f Code) { c.stack, c.onTrap = s, f }
func WaitInterrupt()                       { panic(needsQEMU) }
func Protect(root, end abi.Addr)           { panic(needsQEMU) }
func Fence(bool)                           { panic(needsQEMU) }
func SAVESW(*Stateword)                    {}
func LOADSW(*Stateword)                    {} // so Dispatch returns, with the next PID
func Pending() Interrupts                  { panic(needsQEMU) }
func Enable(Interrupts)                    { panic(needsQEMU) }
func FlushTLB()                            { panic(needsQEMU) }
func SyncCode()                            { panic(needsQEMU) }
