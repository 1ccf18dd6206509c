package driver

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pvos/internal/abi"
	"pvos/internal/host/image"
	"pvos/qemu"
	"pvos/tests/harness"
)

// Fields of the instructions of RISC-V's A extension.
const (
	opcodeMask, opcodeAtomic = 0x7f, 0x2f
	orderBits                = 3 << 25 // aq and rl
	functionShift            = 27
	amoSwap, storeCondition  = 0b00001, 0b00011
)

// QEMU orders memory more strongly than RISC-V promises, and drops a reservation
// at every trap. So no run under it shows these faults, and only the code can.
func TestLinkedKernel(t *testing.T) {
	path := filepath.Join(t.TempDir(), "spinlock")
	harness.Run(t, "build", "-o", path, "spinlock").Want(t, 0)
	img, err := image.Open(path, path+".elf")
	if err != nil {
		t.Fatal(err)
	}

	t.Run("TSL is one ordered AMOSWAP", func(t *testing.T) {
		if found := atomicsIn(t, img, "pvos/sys.TSL"); len(found) != 1 || !isOrderedSwap(found[0]) {
			t.Errorf("its atomic instructions are %#x", found)
		}
	})
	t.Run("a lock is released in order", func(t *testing.T) {
		const release = 1 << 25
		if found := atomicsIn(t, img, "pvos/sys.(*SpinLock).Unlock"); len(found) != 1 || found[0]&release == 0 {
			t.Errorf("its atomic instructions are %#x", found)
		}
	})
	t.Run("LOADSW drops the reservation", func(t *testing.T) {
		found := atomicsIn(t, img, "pvos/arch/riscv64.LOADSW.abi0")
		if len(found) != 1 || found[0]>>functionShift != storeCondition {
			t.Errorf("its atomic instructions are %#x, and not one SC", found)
		}
	})
	t.Run("a trap during early boot is reported", func(t *testing.T) { trapEarly(t, img) })
	t.Run("a hart keeps to its own stack", func(t *testing.T) { keepsToItsStack(t, img) })
}

// The next hart's stack lies above, and that hart may not have started yet. It needs to find it zeroed.
func keepsToItsStack(t *testing.T, img *image.Image) {
	ctx, cancel := context.WithTimeout(t.Context(), harness.Limit)
	defer cancel()
	m, err := qemu.Start(ctx, qemu.Config{Image: img.Path, Harts: 1, MemMiB: qemu.DefaultMemMiB})
	if err != nil {
		t.Fatal(err)
	}
	defer m.Close()
	for frame := (qemu.Frame{}); frame.Kind != abi.FrameExit; {
		if frame, err = m.Next(); err != nil {
			t.Fatal(err)
		}
	}
	stacks := symbol(t, img, "pvos/boot.stacks")
	all := m.At(stacks.Addr)[:stacks.Size]
	own, others := all[:len(all)/abi.MaxHarts], all[len(all)/abi.MaxHarts:]
	if len(bytes.Trim(own, "\x00")) == 0 {
		t.Error("hart 0 has not used its stack")
	}
	if written := bytes.TrimRight(others, "\x00"); len(written) != 0 {
		t.Errorf("hart 0 has written %d bytes beyond the top of its stack", len(written))
	}
}

func isOrderedSwap(instruction uint32) bool {
	return instruction>>functionShift == amoSwap && instruction&orderBits == orderBits
}

func symbol(t *testing.T, img *image.Image, name string) image.Symbol {
	t.Helper()
	s, found := img.Symbol(name)
	if !found {
		t.Fatalf("the image has no %s", name)
	}
	return s
}

// atomicsIn returns a function's AMO, LR and SC instructions.
func atomicsIn(t *testing.T, img *image.Image, function string) (found []uint32) {
	s := symbol(t, img, function)
	for code := img.Flat()[s.Addr-abi.RAMBase:][:s.Size]; len(code) >= 4; {
		if compressed := code[0]&3 != 3; compressed {
			code = code[2:]
			continue
		}
		if instruction := binary.LittleEndian.Uint32(code); instruction&opcodeMask == opcodeAtomic {
			found = append(found, instruction)
		}
		code = code[4:]
	}
	return found
}

// trapEarly boots with an illegal instruction where the device tree is first
// read, before the console, memory or any process is set up.
func trapEarly(t *testing.T, img *image.Image) {
	pc := symbol(t, img, "pvos/boot.configure").Addr
	broken := bytes.Clone(img.Flat())
	clear(broken[pc-abi.RAMBase:][:4])
	path := filepath.Join(t.TempDir(), "broken")
	if err := os.WriteFile(path, broken, 0o666); err != nil {
		t.Fatal(err)
	}

	ctx, cancel := context.WithTimeout(t.Context(), harness.Limit)
	defer cancel()
	cmd := exec.CommandContext(ctx, qemu.Command,
		"-M", "virt", "-m", "128M", "-smp", "2", "-bios", "none", "-nic", "none", "-nographic", "-kernel", path)
	output, err := cmd.CombinedOutput()
	if status := cmd.ProcessState.ExitCode(); status != int(abi.StatusKernelPanic) {
		t.Errorf("QEMU ended with %v, not with status %d", err, abi.StatusKernelPanic)
	}
	for _, want := range []string{"kernel panic", "no valid instruction", fmt.Sprintf("pc %#x", pc)} {
		if !strings.Contains(string(output), want) {
			t.Errorf("no %q in\n%s", want, output)
		}
	}
}
