package riscv64

import (
	tamago "github.com/usbarmory/tamago/riscv64"

	"pvos/internal/abi"
)

// The exceptions that the kernel tells apart.
const (
	FetchDenied     Cause = tamago.InstructionAccessFault
	LoadDenied      Cause = tamago.LoadAccessFault
	StoreDenied     Cause = tamago.StoreAccessFault
	Illegal         Cause = tamago.IllegalInstruction
	Breakpoint      Cause = tamago.Breakpoint
	LoadMisaligned  Cause = tamago.LoadAddressMisaligned
	StoreMisaligned Cause = tamago.StoreAddressMisaligned
	Ecall           Cause = tamago.EnvironmentCallFromU
	LoadPageFault   Cause = tamago.LoadPageFault
	StorePageFault  Cause = tamago.StorePageFault
)

// WritePMP takes its CPU's sync.Mutex, which must never be contended here.
var cpus [abi.MaxHarts]tamago.CPU

func cpu() *tamago.CPU { return &cpus[HartID()] }

// HartID returns the number of the hart that it runs on.
func HartID() int { return int(cpus[0].ID()) }

// Install makes c this hart's Core. From here on every trap but a kernel call
// goes to onTrap, on the given stack, with c, the Cause, the faulting address
// and whether the kernel itself was running.
func (c *Core) Install(stackTop abi.Addr, onTrap Code) {
	c.stack, c.onTrap = stackTop-ArgumentRoom, onTrap
	cpu().SetExceptionHandlerAddress(install(c))

	const atomics, doubles, userMode = 1 << 0, 1 << 3, 1 << 20 // A, D and U in misa
	const needed = atomics | doubles | userMode
	if cpu().Features().Extensions&needed != needed {
		Panic("this processor lacks atomics, floating point or user mode: run QEMU with -cpu rv64")
	}
}

// WaitInterrupt sleeps until an enabled interrupt is pending. It takes no trap.
func WaitInterrupt() { cpus[0].WaitInterrupt() }

// The PMP entries. The first that matches decides, and each covers from the
// entry before it up to its own address. What none matches is denied.
const (
	pmpFenceStart = iota
	pmpFence
	pmpCodeStart
	pmpCode
	pmpKernelData
	pmpPages
)

func writePMP(entry int, end abi.Addr, read, write, execute, on bool) {
	mode := tamago.PMP_A_OFF
	if on {
		mode = tamago.PMP_A_TOR
	}
	if cpu().WritePMP(entry, uint64(end), read, write, execute, mode, false) != nil {
		Panic("no such PMP entry")
	}
}

// Protect confines user mode to the image's code and the pages below end, as
// the Sv39 table at root maps them. Devices and the kernel's data are denied
// whatever that table says.
func Protect(root, end abi.Addr) {
	const sv39 = 8 << 60
	image := Image()
	writePMP(pmpFenceStart, image.OwnStart, false, false, false, false)
	writePMP(pmpCodeStart, abi.RAMBase, false, false, false, false)
	writePMP(pmpCode, image.DataStart&^(abi.PageSize-1), true, false, true, true)
	writePMP(pmpKernelData, (image.KernelEnd+abi.PageSize-1)&^(abi.PageSize-1), false, false, false, true)
	writePMP(pmpPages, end, true, true, false, true)
	setPageTable(sv39 | uint64(root/abi.PageSize))
	FlushTLB()
}

// Fence denies user mode the program's own code, or allows it again.
func Fence(on bool) {
	writePMP(pmpFence, Image().OwnEnd, true, false, false, on)
	FlushTLB()
}

// SAVESW saves the stateword of the process that entered the kernel on this hart.
//
//go:noescape
func SAVESW(to *Stateword)

// LOADSW loads a stateword, and so continues its process. It does not return.
//
//go:noescape
func LOADSW(from *Stateword)

// Panic stops the machine with a message. It is a breakpoint, with the parts
// of the message in A0 and A1, so that it ends as any fault of the kernel does.
//
//go:noescape
func Panic(parts ...string)

// Pending returns the interrupts that are raised.
func Pending() Interrupts

// Enable sets the interrupts that trap in user mode and end WaitInterrupt.
func Enable(which Interrupts)

// FlushTLB makes this hart see changes to the page table and the PMP.
func FlushTLB()

// SyncCode makes this hart see instructions that it has written.
func SyncCode()

//go:noescape
func install(c *Core) (vector uint64)
func setPageTable(satp uint64)

//lint:ignore U1000 assembly uses it
func trapEntry()
