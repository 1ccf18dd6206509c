// Package qemu starts QEMU's virt machine on a pvos image and talks to the
// kernel through its console. It runs on the host; the board itself, as the
// kernel sees it, is package virt.
//
// The machine has no network and no disk, and never outlives this process.
package qemu

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"pvos/internal/abi"
)

// The defaults and bounds of a Config.
const (
	DefaultHarts  = 4
	DefaultMemMiB = 128
	MinMemMiB     = 32
	MaxMemMiB     = 960 // with the shared RAM, stays below the device tree, which QEMU keeps in the first GiB
)

const (
	mib           = 1 << 20
	deviceTreeMiB = 4 // QEMU puts the device tree somewhere in this much at the top of RAM
)

// The descriptors that QEMU inherits, after the standard three.
const (
	ramFD = 3 + iota
	monitorFD
)

// A Config describes a machine.
type Config struct {
	Image     string   // the flat image's path
	Harts     int      // 1 if Icount is set
	MemMiB    int      // the kernel's RAM
	SharedMiB int      // RAM above the kernel's, for buffers that the host reads; see Share
	Args      []string // the program's os.Args[1:]
	Options   []string // kernel options; see SetOption
	Icount    bool     // time is the count of instructions, so that the run repeats exactly
	GDBSocket string   // if set, the machine waits at reset for gdb on this Unix socket

	trace abi.Addr
	turns int
}

// SetOption gives the kernel one of the abi.Opt options.
func (c *Config) SetOption(name string, value uint64) {
	c.Options = append(c.Options, option(name, value))
}

func option(name string, value uint64) string { return name + strconv.FormatUint(value, 10) }

// Share sets aside size bytes of zeroed RAM that the kernel will not allocate,
// and returns their address. MemMiB must not change afterwards.
func (c *Config) Share(size int) abi.Addr {
	addr := abi.RAMBase + abi.Addr(c.MemMiB+c.SharedMiB)*mib
	c.SharedMiB += (size + mib - 1) / mib
	return addr
}

// TakeTurns gives the kernel n harts on one of QEMU's. The image must be built for that.
func (c *Config) TakeTurns(n int) {
	c.Harts, c.Icount, c.turns = 1, true, n
	c.SetOption(abi.OptHarts, uint64(n))
}

// KernelHarts returns how many harts the kernel has.
func (c *Config) KernelHarts() int { return max(c.Harts, c.turns) }

// Seed makes the run a repeatable one, which takes one of QEMU's harts.
func (c *Config) Seed(seed uint64) {
	c.Harts, c.Icount = 1, true
	c.SetOption(abi.OptSeed, seed)
	// Recording takes instructions, and so moves the preemptions. It is always on,
	// so that asking for a trace does not change the run that one wants to see.
	c.Trace()
}

// Trace has the kernel record events, and returns the address of its abi.TraceBuffer.
func (c *Config) Trace() abi.Addr {
	if c.trace == 0 {
		c.trace = c.Share(int(unsafe.Sizeof(abi.TraceBuffer{})))
		c.SetOption(abi.OptTrace, uint64(c.trace))
	}
	return c.trace
}

// Check says what is wrong with the Config, in the words of the command line.
func (c *Config) Check() error {
	if c.Harts < 1 || c.Harts > abi.MaxHarts {
		return fmt.Errorf("-harts %d: the machine has from 1 to %d harts", c.Harts, abi.MaxHarts)
	}
	if c.MemMiB < MinMemMiB || c.MemMiB > MaxMemMiB {
		return fmt.Errorf("-mem %d: the machine has from %d to %d MiB of RAM", c.MemMiB, MinMemMiB, MaxMemMiB)
	}
	if n := len(c.commandLine()); n >= abi.MaxCommandLine {
		return fmt.Errorf("the program's arguments take %d bytes, and the kernel has room for fewer than %d; "+
			"pass long text on standard input", n, abi.MaxCommandLine)
	}
	return nil
}

func (c *Config) totalMiB() int { return c.MemMiB + c.SharedMiB + deviceTreeMiB }

func (c *Config) commandLine() string {
	words := slices.Concat([]string{option(abi.OptFramed, 1), option(abi.OptMemory, uint64(c.MemMiB)*mib)}, c.Options)
	for _, arg := range c.Args {
		words = append(words, escapeWord(arg))
	}
	return strings.Join(words, " ")
}

// escapeWord makes arg one word that the kernel cannot take for an option.
func escapeWord(arg string) string {
	if arg == "" {
		return "%"
	}
	var word strings.Builder
	for _, b := range []byte(arg) {
		if b <= ' ' || b > '~' || b == '%' {
			fmt.Fprintf(&word, "%%%02X", b)
		} else {
			word.WriteByte(b)
		}
	}
	if rest, ok := strings.CutPrefix(word.String(), "pvos."); ok {
		return "pvos%2E" + rest
	}
	return word.String()
}

func (c *Config) arguments() []string {
	args := []string{
		"-M", "virt,memory-backend=ram", "-bios", "none", "-nodefaults", "-no-user-config", "-display", "none",
		"-smp", strconv.Itoa(c.Harts), "-m", fmt.Sprintf("%dM", c.totalMiB()),
		"-object", fmt.Sprintf("memory-backend-file,id=ram,share=on,size=%dM,mem-path=/dev/fd/%d", c.totalMiB(), ramFD),
		"-chardev", fmt.Sprintf("socket,id=monitor,fd=%d", monitorFD), "-qmp", "chardev:monitor",
		"-serial", "stdio", "-kernel", c.Image, "-append", c.commandLine(),
	}
	if c.Icount {
		args = append(args, "-icount", "shift=0,sleep=off")
	}
	if c.GDBSocket != "" {
		path := strings.ReplaceAll(c.GDBSocket, ",", ",,") // a single comma would end the value
		args = append(args, "-chardev", "socket,id=gdb,server=on,wait=off,path="+path, "-gdb", "chardev:gdb", "-S")
	}
	return args
}
