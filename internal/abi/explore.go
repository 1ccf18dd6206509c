package abi

// The explorer is split in two. The kernel runs one schedule as a Plan says,
// and logs it; the host reads the log, makes the next Plan, and puts the guest's
// memory back as it was at the first FrameTurn.

// An Actor is a process or goroutine, numbered in order of appearance in a run.
type Actor uint32

// The first actors, and the explorer's bounds.
const (
	ClockActor Actor = iota // fires Go's timers
	MainActor
	AnyActor Actor = 1<<32 - 1 // in a Segment: whom the strategy chooses

	MaxLiving  = 320     // actors at once
	MaxPlanned = 2048    // actors that a Plan tells apart in Counts and Avoid
	MaxLibrary = 1 << 17 // entries of a log for what libraries do
)

// StepsPerTick is how many steps a tick of the timer, two million instructions, is
// worth where a bound in steps must hold for code that takes few.
const StepsPerTick = 4000

// An Exchange is the RAM that the two share. The log follows it.
type Exchange struct {
	// Where the guest's memory is in use: from the image's data up to Gap, and
	// from GapEnd to End.
	Gap, GapEnd, End Addr

	Entries uint64 // in the log
	Caller  Addr   // as in an ExitRecord
	Ticks   uint32 // of the timer, which measure the run in instructions
	Last    Actor  // who made it exit, if known
	Ending  Ending
	Status  Status // if the program exited
	Notes   Notes
	Exiting bool // main has come to the program's exit
	_       [3]byte

	Plan Plan

	NumFunctions uint64
	Functions    [1 << 16]Function // by address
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
	EndCrowded         // more actors at once than OptActors
	EndTicking         // the bound on instructions, in a run that keeps waiting for the clock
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
	NoteLibrary
	NoteRunningOn
	NoteCrowded
	NoteUnjudged
)

// A Strategy chooses the steps after a Plan's segments.
type Strategy uint8

// The strategies; docs/explore.md explains them. Tokens store their numbers: do not reorder them.
const (
	Orderly Strategy = iota // no more switches than it must
	Walk
	PCT
	POS
	SURW
	Sites
	Lockstep
)

// A Segment gives an actor some steps in a row, or as many as it can take.
type Segment struct {
	Steps uint32
	Actor Actor
}

// A Plan is how to run one schedule.
type Plan struct {
	Seed uint64 // for the Strategy
	Luck uint64 // for the program: math/rand, select, the order of maps

	Steps    uint32 // the bound
	Capacity uint32 // of the log
	Patience uint32 // once an actor has waited so many steps, go on in turns
	Length   uint32 // PCT: how many choices to expect
	Linger   uint32 // if not 0, the exit waits for the others, though for no more steps than this unless one is blocked
	Strategy Strategy
	Depth    uint8 // PCT: how many of them change a priority
	Hasty    bool  // delays and timeouts compete with other steps, and do not wait for a lull
	Thorough bool  // every plain access is a choice, not only those in Racy
	Crowd    bool  // spawning comes first, so that all are there from the start
	Final    bool  // a replay: show the output, and end as any run does
	Compare  bool  // mark the steps that the strategy would have chosen too
	Loud     bool  // send the host the program's output
	_        [4]byte

	Racy        SiteSet            // plain accesses that were seen in a race
	Interesting SiteSet            // SURW
	Counts      [MaxPlanned]uint16 // SURW: how many interesting steps to expect of each
	Avoid       [MaxPlanned]bool   // Orderly: run these last

	NumSegments uint64
	Segments    [1 << 17]Segment
}

// A Site is a place in the program's own code, counted from the start of that. So
// a change to the kernel changes no schedule, and no token. Any other place is 0.
type Site uint32

// Site returns that of a return address.
func (h *Header) Site(pc Addr) Site {
	if pc < h.OwnStart || pc > h.OwnEnd {
		return 0
	}
	return Site(pc - h.OwnStart)
}

// A SiteSet is a set of places in the program, which may err towards yes.
type SiteSet [1 << 13]uint8

// Add puts a site in the set.
func (s *SiteSet) Add(at Site) { s[at>>4%Site(len(s))] |= 1 << (at >> 1 % 8) }

// Has reports whether a site is in the set.
func (s *SiteSet) Has(at Site) bool { return s[at>>4%Site(len(s))]&(1<<(at>>1%8)) != 0 }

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
	OpSync                   // a channel, or an object of package sync; Value is its first word
	OpOnce                   // sync.Once; the same
	OpTimer                  // sets or fires Go's timers, or sends a pulse to the semaphore Addr
	OpCall                   // Size is the Call, Addr its argument, Value its Result or Interrupted
	OpTimeout                // a delay or a timeout ends; Addr is the semaphore, if any, and Value the time for which others stall
	OpLibrary                // a library comes to memory that may be shared; its accesses follow
	OpGo                     // a go statement that cannot ride on the step before
	OpGoexit                 // Addr is the process; for a plain goroutine it is no step
	OpRemark                 // a lab's check says something; a Name follows. It need not be a step
	OpExit                   // the program exits with status 0

	// What is no step.

	OpWoken    // Actor appears, or goes on, because of this step; Value is its process
	OpBorn     // Actor is new; Value is Go's number for it, and PC its go statement, if known
	OpLeave    // Actor returns from a sync.Map's Range
	OpRested   // Actor has waited, by package synctest, until the others came to rest
	OpPriority // a process gets one other than 0
	OpEnabled  // Actor can take a step from now on
	OpDisabled // and cannot
	OpNamed    // Size is a Call that made the handle in Value, with count Addr; a Name follows
	OpCollect  // the collector has run, so addresses may be used again
)

// IsPlain reports whether a step of this kind only uses memory, and does not synchronize.
func (o Op) IsPlain() bool { return o == OpRead || o == OpWrite || o == OpLibrary }

// A Sync says what an OpSync or an OpTimer does.
type Sync uint8

// The operations.
const (
	SyncAny Sync = iota // may look at the object, and change it
	SyncLock
	SyncTryLock
	SyncUnlock
	SyncRLock
	SyncTryRLock
	SyncRUnlock
	SyncAdd // of a WaitGroup, as the next two
	SyncDone
	SyncWait
	SyncCondWait
	SyncSend
	SyncReceive
	SyncClose
	SyncLen
	SyncLook  // at a sync.Map
	SyncRange // of a sync.Map
	SyncStop  // of a timer
	SyncPipe  // a read or a write of any pipe
	SyncNever // an empty select
)

// An Entry is a line of the log. A Name takes the room of two.
type Entry struct {
	Addr   Addr
	PC     Addr // a return address, in the program's own code if that made the call
	Value  uint64
	Size   uint32
	Actor  Actor
	Inside TextOffset // the function that PC has called, if the rest happened inside that
	Op     Op
	Sync   Sync
	Flags  EntryFlags
}

// EntryFlags qualify an Entry.
type EntryFlags uint16

// The flags.
const (
	StartsStep EntryFlags = 1 << iota
	Changed               // the memory had another value before
	OfMap                 // the memory stands for a whole map
	OfSelect              // the channel is one of a select's
	InLibrary             // a library does it
	OfRuntime             // OpBorn: the goroutine is a servant of Go's runtime

	// On a step's first entry.

	Blocks   // its actor has not come to another
	Usual    // the strategy would have chosen it, if the Plan asks
	Unchosen // it was let go so that Go's runtime could stop the world
)
