// Package boot takes the machine from reset to the kernel. A program that
// imports it, linked with abi.EntrySymbol as its entry, is a bootable image.
package boot

//lint:file-ignore U1000 assembly calls start

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/boot/fdt"
	"pvos/internal/abi"
	"pvos/kernel"
	"pvos/kernel/console"
	"pvos/qemu/virt"
	"pvos/sched"
)

// For assembly.
const (
	maxHarts  = abi.MaxHarts
	stackSize = riscv64.StackSize
)

// QEMU starts with RAM zeroed, so nothing has to clear these or any other global.
var (
	stacks [maxHarts][stackSize / 8]uint64
	args   [abi.MaxCommandLine + 1]byte
)

// start is every hart's first Go code. It does not return.
func start(id uint64, tree, stackTop abi.Addr) {
	h := kernel.Install(sched.HartID(id), stackTop)
	if id == 0 {
		config := configure(tree)
		config.Stacks = stackTop - stackSize
		kernel.Init(h, &config)
	}
	kernel.Run(h)
}

func configure(tree abi.Addr) (c kernel.Config) {
	first := riscv64.At[byte](tree)
	machine, ok := fdt.Parse(unsafe.Slice(first, fdt.Size(unsafe.Slice(first, fdt.HeaderSize))))
	if !ok || abi.Addr(machine.RAMBase) != abi.RAMBase {
		riscv64.Panic("the device tree is not that of QEMU's virt board: use -M virt -bios none")
	}
	c.Harts = sched.HartID(min(machine.Harts, maxHarts))
	c.RAMEnd = abi.RAMBase + abi.Addr(machine.RAMSize)
	c.Seed = uint64(virt.Date())
	for _, b := range machine.Seed {
		c.Seed = abi.Mix(c.Seed + uint64(b))
	}
	// The tree lies in RAM that the program will use, so the arguments are copied.
	c = parseCommandLine(c, machine.Args[:min(len(machine.Args), abi.MaxCommandLine)], args[:])
	if c.Repeatable {
		virt.RestartClock()
	}
	console.Start(c.Framed, c.Repeatable)
	return c
}
