package abi

// An Addr is an address in the guest. Within the image, physical and virtual
// addresses are the same.
type Addr uint64

// Where the image lies.
const (
	RAMBase  Addr = 0x8000_0000      // every hart starts here, at the Header
	TextBase Addr = RAMBase + 0x8000 // the linker's -T
	PageSize      = 4096
)

// StepsAt is where each hart has room for one instruction of the program, and a breakpoint.
const StepsAt = RAMBase + 0x800

// EntrySymbol is the linker's -E.
const EntrySymbol = "_pvos_reset"

// A Header opens the flat image. The host fills it in from the linked ELF file.
type Header struct {
	Jump [2]uint32 // AUIPC and JALR to EntrySymbol, through t0

	// The program's own code, which a suspended process may not run.
	OwnStart, OwnEnd Addr

	// The writable segment: its start, the end of what the file holds, its end.
	DataStart, DataEnd, End Addr

	// KernelEnd is past the file and past every global of the kernel. The
	// program has its own copy of what follows, so that RAM is free.
	KernelEnd Addr

	// Procs is the runtime's slice of Ps, or 0 if unknown. The others are the
	// offsets in a P of how many timers it has, and how many of those are stopped.
	Procs, Timers, StoppedTimers Addr
}

// The kernel's command line is a list of words. Those that start with one of
// these set an option to the decimal number that follows. The others are the
// program's os.Args[1:], in which %XX stands for a byte and a lone % for the
// empty string.
const (
	OptFramed  = "pvos.framed="  // 1: the console carries frames
	OptMemory  = "pvos.memory="  // bytes of RAM to use; the rest is shared with the host
	OptSeed    = "pvos.seed="    // a repeatable run: needs one hart and -icount
	OptTrace   = "pvos.trace="   // the Addr of a TraceBuffer
	OptExplore = "pvos.explore=" // the Addr of an Exchange
	OptHarts   = "pvos.harts="   // how many harts take turns, in an image that is built for it
	OptTurns   = "pvos.turns="   // the Addr of a TurnExchange
	OptActors  = "pvos.actors="  // how many processes and goroutines the explorer prepares for
)

// MaxCommandLine is the longest command line that the kernel takes.
const MaxCommandLine = 32 << 10
