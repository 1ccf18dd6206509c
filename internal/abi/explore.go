package abi

// The explorer is split in two. The kernel runs one schedule as a Plan says,
// and logs it; the host reads the log, makes the next Plan, and puts the guest's
// memory back as it was at the first FrameTurn.

// An Actor is a process or goroutine, numbered in order of appearance in a run.
type Actor uint16

// The first actors, and a bound on all of a run.
const (
	ClockActor Actor = iota // fires Go's timers
	MainActor
	MaxActors = 2048
)

// An Exchange is the RAM that the two share. The log follows it.
type Exchange struct {
	// Where the guest's memory is in use: from the image's data up to Gap, and
	// from GapEnd to End.
	Gap, GapEnd, End Addr

	Entries uint64 // in the log
	Caller  Addr   // as in an ExitRecord
	Ending  Ending
	Status  Status // if the program exited
	Notes   Notes
	Last    Actor // who made it exit, if known
	_       [2]byte

	Plan Plan
}

// An Ending is why a schedule is over.
type Ending uint8

// The endings.
const (
	EndExit     Ending = iota + 1
	EndDeadlock        // no actor can take a step
	EndSpinning        // those that can only spin
	EndSteps           // the bound on steps
	EndRunaway         // the bound on instructions between steps
	EndCrowded         // more actors at once than OptActors, or than MaxActors in all
)

// Notes is a set of things in a run that the explorer does not control.
type Notes uint16

// The notes.
const (
	NoteSelect Notes = 1 << iota
	NoteMapOrder
	NoteRandom
	NoteClock
	NoteTimers
	NoteInput
	NoteWorldStopped
	NoteLongStep
	NoteNotSpinning
	NoteTooMuchMemory
)

// A Strategy chooses the steps after a Plan's segments.
type Strategy uint8

// The strategies; docs/explore.md explains them.
const (
	Orderly Strategy = iota // no more switches than it must
	Walk
	PCT
	POS
	SURW
	Sites
)

// A Segment gives an actor some steps in a row, or as many as it can take.
type Segment struct {
	Steps uint32
	Actor Actor
	_     uint16
}

// A Plan is how to run one schedule.
type Plan struct {
	Seed uint64 // for the Strategy
	Luck uint64 // for the program: math/rand, select, the order of maps

	Steps    uint32 // the bound
	Capacity uint32 // of the log
	Patience uint32 // once an actor has waited so many steps, go on in turns
	Length   uint32 // PCT: how many choices to expect
	Strategy Strategy
	Depth    uint8 // PCT: how many of them change a priority
	Hasty    bool  // delays and timeouts compete with other steps, and do not wait for a lull
	Thorough bool  // every plain access is a choice, not only those in Racy
	Crowd    bool  // spawning comes first, so that all are there from the start
	Final    bool  // a replay: show the output, and end as any run does
	_        [2]byte

	Racy        SiteSet           // plain accesses that were seen in a race
	Interesting SiteSet           // SURW
	Counts      [MaxActors]uint16 // SURW: how many interesting steps to expect of each
	Avoid       [MaxActors]bool   // Orderly: run these last

	NumSegments uint64
	Segments    [1 << 17]Segment
}

// A SiteSet is a set of places in the program, which may err towards yes.
type SiteSet [1 << 13]uint8

// Add puts pc in the set.
func (s *SiteSet) Add(pc Addr) { s[pc>>4%Addr(len(s))] |= 1 << (pc >> 1 % 8) }

// Has reports whether pc is in the set.
func (s *SiteSet) Has(pc Addr) bool { return s[pc>>4%Addr(len(s))]&(1<<(pc>>1%8)) != 0 }

// An Op says what an Entry records.
type Op uint8

// What a step can do. Addr and Size are the memory, or Addr is the object.
const (
	OpRead     Op = iota + 1 // Value is what was there
	OpWrite                  // Value is what it left, here and in the next five
	OpLoad                   // atomic
	OpStore                  // atomic
	OpUpdate                 // atomic
	OpTSL                    //
	OpSpinLock               // one attempt
	OpSync                   // a channel, or an object of package sync or context
	OpOnce                   // sync.Once
	OpTimer                  // sets or fires Go's timers
	OpCall                   // Size is the Call, Addr its argument, Value its Result or Interrupted
	OpTimeout                // a delay or a timeout ends; Addr is the semaphore, if any
	OpGoexit                 // Addr is the process, if the goroutine is one
	OpRemark                 // a lab's check says something; a Name follows. It need not be a step
	OpExit                   // the program exits with status 0

	// What is no step.

	OpWoken    // Actor appears, or goes on, because of this step; Value is its process
	OpEnabled  // Actor can take a step from now on
	OpDisabled // and cannot
	OpNamed    // Size is a Call that made the handle in Value, with count Addr; a Name follows
	OpCollect  // the collector has run, so addresses may be used again
)

// An Entry is a line of the log. A Name takes the room of two.
type Entry struct {
	Addr  Addr
	PC    Addr // a return address
	Value uint64
	Size  uint32
	Actor Actor
	Op    Op
	Flags EntryFlags
}

// EntryFlags qualify an Entry.
type EntryFlags uint8

// The flags.
const (
	StartsStep EntryFlags = 1 << iota
	Changed               // the memory had another value before
	OfMap                 // the memory stands for a whole map
)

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
	CheapRand        Addr // the offset of select's random state in the runtime's m
	Len              uint64
	Probes           [500]Probe // by address
}

// A Probe is a breakpoint at the start of a function, or at a call of one.
type Probe struct {
	At      Addr
	Resume  Addr  // where to go on; 0 to return at once
	Note    Notes // set if it is reached
	Shape   Shape
	Op      Op
	Arg     uint8 // the register with the address; 0 for the first word on the stack
	Size    uint8
	OwnOnly bool // it counts only when the program's own code calls
	AtCall  bool // At is the call, not the function
}

// A Shape is how to read a probed function's arguments.
type Shape uint8

// The shapes.
const (
	ShapeNone      Shape = iota // no step
	ShapePlain                  // Size bytes at Arg
	ShapeRange                  // at Arg, with the size in the next register
	ShapeMap                    // the map in Arg
	ShapeIterator               // the map of the iterator in Arg
	ShapeCopy                   // to, its length, from, its length, the element's size
	ShapeTypedCopy              // the element's type, to, its length, from, its length
	ShapeGrow                   // old, the new length, the old capacity, how many are added, the type
	ShapeSelect                 // cases, _, _, sends, receives
	ShapeSleep                  // nanoseconds
	ShapeRandom                 // no step; the explorer makes up the result
	ShapeLuck                   // no step; the result is the Plan's Luck
	ShapeRemark                 // a string, and whether it is a step
)
