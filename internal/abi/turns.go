package abi

// The explorer of several harts is split as the other is. The kernel's harts
// take turns as a TurnPlan says, and log what they do; the host reads the log,
// makes the next plan, and puts the guest's memory back.

// A Mover is who takes a step: a hart, by its number, or the clock.
type Mover uint8

// Clock is the Mover whose step is to reach the time of the next timer.
const (
	Clock  Mover = MaxHarts
	Movers       = Clock + 1
)

// A MoverSet has a bit for each Mover.
type MoverSet uint16

// Set returns the set of m alone.
func (m Mover) Set() MoverSet { return 1 << m }

// Has reports whether m is in the set.
func (s MoverSet) Has(m Mover) bool { return s&m.Set() != 0 }

// A TurnExchange is the RAM that the two share.
type TurnExchange struct {
	Gap, GapEnd, End Addr // as in an Exchange

	Entries uint64 // in Log
	Caller  Addr   // as in an ExitRecord
	Ending  TurnEnding
	Status  Status // if the program exited
	Met     bool   // the program made CallMeet
	Forced  bool   // a mover got a step only because another seemed to wait for it in a loop
	Cases   uint32 // if the program made CallCase

	Plan TurnPlan
	Log  [1 << 20]TurnEntry
}

// A TurnEnding is why a schedule is over.
type TurnEnding uint8

// The endings.
const (
	TurnsExit     TurnEnding = iota + 1
	TurnsDeadlock            // the kernel's own verdict
	TurnsPanic               // of the kernel
	TurnsSpinning            // every hart spins or sleeps, and one at least spins
	TurnsEndless             // a hart does not come out of the kernel
	TurnsFull                // the log is
	TurnsCrowded             // more processes at once than OptActors
)

// A TurnPlan is how to run one schedule: the Segments, and then either no more
// switches than there must be, or random ones.
type TurnPlan struct {
	Seed     uint64
	Case     uint64 // for CallCase, from 0
	Random   bool
	Stay     uint8    // if Random, the hart changes once in 2^Stay steps
	Haste    uint8    // and the clock moves once in 2^Haste
	Ticks    uint8    // if not, how often the clock may move while a hart could
	Avoid    MoverSet // and who goes last
	Detailed bool     // log what only a story needs, too
	Final    bool     // a replay: show the output, and end as any run does

	NumSegments uint64
	Segments    [1 << 16]TurnSegment
}

// A TurnSegment gives a mover some steps in a row, or as many as it can take.
type TurnSegment struct {
	Steps uint32
	Mover Mover
	_     [3]byte
}

// A TurnOp says what a TurnEntry records.
type TurnOp uint8

// What the log holds. Where memory is used, Addr and Size say which, and Value
// is what was read or, if the plan is Detailed or the use atomic, what was left.
const (
	TurnStep TurnOp = iota + 1 // Mover's begins; Value is the MoverSet that could have; Size may be InMeeting

	TurnRead
	TurnWrite
	TurnPeek   // a read that may race
	TurnLoad   // atomic
	TurnStore  // atomic; Before is what was there
	TurnUpdate // both at once; likewise
	TurnSave   // SAVESW, to Addr
	TurnResume // LOADSW, from Addr

	TurnLocking // the next atomics on Addr are attempts at that lock; Size is its rank
	TurnFutile  // one that found it held
	TurnSpin    // it waits for the word at Addr to be 0
	TurnSpun    // and goes on

	TurnIPI      // to the hart Addr
	TurnClearIPI //
	TurnPending  // it looks at its interrupts
	TurnSleep    // wfi
	TurnTime     // it reads the clock, or sets its timer
	TurnTick     // the clock moves to Value

	TurnCall   // Size is the Call, Addr its argument, Value the process, PC its place in the program
	TurnTrap   // Addr is the cause, Value the process if any, and if Size is IsSyscall, Before its number
	TurnReturn // it is about to leave the kernel; Value is the process if any
	TurnUser   // user mode runs, up to the next trap

	TurnEnter // Detailed: a function, which returns to PC
	TurnExit  // Detailed
	TurnNamed // Detailed: Size is the Call that made the handle in Value; a Name follows
)

// A TurnEntry is a line of the log.
type TurnEntry struct {
	Addr   Addr
	PC     Addr // a return address
	Value  uint64
	Before uint32
	Size   uint16
	Mover  Mover
	Op     TurnOp
}

// NameEntries is how many entries the Name after a TurnNamed takes.
const NameEntries = 2

// The Size of a TurnStep in a meeting, and of a TurnTrap that is a system call.
const InMeeting, IsSyscall = 1, 1

// IsReady ends the audit's word on a thread that no hart will notice.
const IsReady = " is ready"
