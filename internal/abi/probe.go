package abi

// How the explorer sees into a program: by breakpoints that the host puts in the
// image, and by hooks that the compiler calls.

// ProbesAt is where an instrumented image has its ProbeTable, and SlotsAt where
// it has the instructions that the probes displaced.
const (
	ProbesAt = RAMBase + 0x1000
	SlotsAt  = RAMBase + 0x5000
)

// A ProbeTable lists the breakpoints that the host has put in the image.
type ProbeTable struct {
	RuntimeEnd       Addr // the runtime's code ends here
	OwnStart, OwnEnd Addr // the program's own code, as far as it is watched

	// Offsets: of select's random state in the runtime's m, of a goroutine's number,
	// its creator's PC and its synctest bubble in its g, and of New in a sync.Pool.
	CheapRand, GoID, GoPC, Bubble, PoolNew Addr

	Version1 bool // take the steps that the tokens of version 1 count
	_        [7]byte

	Len    uint64
	Probes [640]Probe // by address
}

// A Probe is a breakpoint at the start of a function, or at a call of one.
type Probe struct {
	At      Addr
	Resume  Addr  // where to go on; 0 to return at once
	Note    Notes // set if it is reached
	Shape   Shape
	Op      Op
	Sync    Sync
	Arg     uint8 // the register with the address; 0 for the first word on the stack
	Size    uint8
	Callers Callers
}

// Callers says whose calls of a probed function count.
type Callers uint8

// The callers.
const (
	AnyCaller     Callers = iota // but Go's runtime
	OwnCaller                    // the program's own code
	WatchedCaller                // that, or a library on its behalf
)

// A Shape is how to read a probed function's arguments.
type Shape uint8

// The shapes.
const (
	ShapeNone      Shape = iota // no step
	ShapePlain                  // Size bytes at Arg
	ShapeRange                  // at Arg, with the size in the next register
	ShapeClear                  // the same, but At is the call and not the function
	ShapeHook                   // the address, the size and the Op, from a hook that has a frame
	ShapeMap                    // the map in Arg
	ShapeIterator               // the map of the iterator in Arg
	ShapeCopy                   // to, its length, from, its length, the element's size
	ShapeTypedCopy              // the element's type, to, its length, from, its length
	ShapeMove                   // the type, to, from
	ShapeGrow                   // old, the new length, the old capacity, how many are added, the type
	ShapeSelect                 // cases, _, _, sends, receives
	ShapeSleep                  // nanoseconds
	ShapeRemark                 // a string, and whether it is a step
	ShapeGet                    // a sync.Pool, which has nothing for a library
	ShapePut                    // a sync.Pool, which keeps nothing of a library's
	ShapeRandom                 // no step; the explorer makes up the result
	ShapeLuck                   // no step; the result is the Plan's Luck
	ShapeBorn                   // no step; At is a call, whose second argument is a new goroutine
)

// A TextOffset is an address in the image's code, less RAMBase.
type TextOffset uint32

// Addr returns the address.
func (o TextOffset) Addr() Addr { return RAMBase + Addr(o) }

// A Function is what it takes to walk a stack through one. It ends where the next starts.
type Function struct {
	Start TextOffset
	Frame uint32 // its size
	Code  Code
	_     [3]byte
}

// A Code says whose a function is.
type Code uint8

// The kinds of code.
const (
	// Unwatched code may hold locks that the explorer cannot see, so what a
	// library does for it does not count.
	Unwatched Code = iota
	Library        // has the hooks
	Plumbing       // the runtime and package sync, which only pass a call on
	Own            // the program's
)

// A Window is a page of the program's memory, through which the hooks report a
// library's accesses without a trap for each. The kernel opens it for one call
// of a library by one goroutine.
type Window struct {
	OwnStart, OwnEnd Addr // as in the ProbeTable
	DataStart        Addr // as in the Header

	Goroutine Addr // 0 while it is shut
	From, To  Addr // the function that was called, whose return shuts it
	Openings  uint64
	Watching  bool // libraries are watched at all
	Ignoring  bool // but not in this call
	_         [6]byte

	Len      uint64
	Accesses [240]Access
}

// An Access is a read or a write.
type Access struct {
	Addr Addr
	Size uint32
	Op   Op
	_    [3]byte
}
