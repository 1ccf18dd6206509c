// Package abi is the vocabulary that the kernel, package sys and the host tool
// share: call numbers, results, and the records that cross between them.
//
// It imports nothing of pvos. Every record is little-endian, holds no pointer
// and has no implicit padding, so encoding/binary reads it as the kernel wrote
// it. A tool only talks to a kernel that it built, so the numbers may change; but
// not those of Strategy and Scenario, which replay tokens store.
package abi

import (
	"time"
	"unsafe"
)

// The sizes of the kernel's tables.
const (
	MaxHarts     = 8
	MaxThreads   = 1024 // TCBs: processes and the Go runtime's own threads
	MaxProcesses = 300  // live at once, main included
	MaxSems      = 2048
	MaxMutexes   = 2048 // their handles have the slots from MaxSems on
	MaxCount     = 1<<31 - 1
)

// Gate is the value of a7 that marks an ecall as a pvos kernel call, with the
// Call in a0, its arguments in a1 and a2, its pointer in a3, and in a4 the
// place in the program that reports should name. Any other a7 is a Linux number.
const Gate = 0

// These are the numbers of Linux's calls that package sys and the labs' checks make themselves.
const SysYield, SysTgkill, SysGettid = 124, 131, 178

// A Call selects a kernel call.
type Call uint64

// The kernel calls, with their arguments and what they return besides errors.
const (
	CallWait      Call = iota // sem
	CallSignal                // sem
	CallLock                  // mutex
	CallUnlock                // mutex
	CallTryWait               // sem; OK or TimedOut
	CallWaitFor               // sem, nanoseconds
	CallCreateSem             // count, the name's length, the name; the handle
	CallDeleteSem             // sem
	CallInspect               // sem, 0, *Queue; the count plus MaxProcesses
	CallSleep
	CallWakeup  // process
	CallSuspend // process
	CallResume  // process
	CallYield
	CallDelay     // nanoseconds
	CallJoin      // process
	CallState     // process; its State, with WaitingBit and WakeupWaitingBit
	CallStart     // process, from CallClaim
	CallExit      // the thread goes on as a spare; Interrupted, or BadState while suspended
	CallClaim     // 0, the name's length, the name; the handle of a spare thread, now the caller's child
	CallSelf      // the handle
	CallHart      // the hart's number
	CallHarts     // how many are up
	CallReadyList // 0, 0, *Queue; how many processes are on RL
	CallAudit     // checks the kernel's invariants, and panics the kernel if one is broken

	CallStartAt      // process, priority
	CallSetPriority  // priority
	CallPriority     // process; its Priorities
	CallSignalEvery  // sem, nanoseconds
	CallCreateMutex  // 0, the name's length, the name; the handle
	CallTryLock      // mutex; OK or TimedOut
	CallLockFor      // mutex, nanoseconds
	CallDeleteMutex  // mutex
	CallInspectMutex // mutex, 0, *Queue; how many it filled in: the owner, then the waiters
	CallOwns         // process; 1 if it owns a mutex, or exited with one and its TCB has not been used since

	// A thread that is not a process may make the calls from here on.

	CallAdopt    // 0, the name's length, the name; the handle of the caller, now a child of main
	CallEnlist   // the caller becomes a spare; Interrupted
	CallContinue // goes on with the wait that returned Interrupted
	CallGauge    // a Gauge, a hart; its reading
	CallBegin    // the address of the Window, if there is one; tells the explorer that the program starts here
	CallSettle   // under the explorer, returns when no other actor can take a step; for one process at a time; see Horizon
	CallMeet     // harts, ticks; under the explorer of several, see turns.Meet, or with 0 turns.Rest; BadState to be made again
	CallCase     // how many cases there are; under that explorer the one to run, from 1; else 0
	NumCalls
)

// TakesName reports whether the call names what it makes.
func (c Call) TakesName() bool {
	return c == CallCreateSem || c == CallCreateMutex || c == CallClaim || c == CallAdopt
}

// A Gauge is a figure that CallGauge reads.
type Gauge uint64

// The gauges.
const (
	GaugeLocked   Gauge = iota // threads that are processes or spares
	GaugeThreads               // TCBs in use
	GaugePages                 // 4 KiB pages given to the program
	GaugeMemory                // bytes of RAM that the program can have
	GaugeSwitches              // dispatches on that hart
	GaugeExplored              // under the explorer, how many processes to prepare for; else 0
	GaugeSems                  // semaphores that exist
	GaugeTurns                 // 1 under the explorer of several harts
)

// A Result is what a kernel call returns: a value, or below zero an error.
type Result int64

// The results.
const (
	OK          Result = -iota
	Interrupted        // still waiting, but lent a hart: make CallContinue
	NotProcess         // make CallAdopt first
	NoSpare            // CallClaim needs a thread to make CallEnlist
	TimedOut
	Deleted
	BadCount
	Full
	NotParent
	BadState
	BadAddress
	BadCall
	BadPriority
	NotOwner
)

// A Priority is higher for a more urgent process.
type Priority int8

// The range of priorities.
const (
	MinPriority Priority = -31
	MaxPriority Priority = 31
)

// IsPriority reports whether n is in that range.
func IsPriority(n int64) bool { return int64(MinPriority) <= n && n <= int64(MaxPriority) }

// Priorities returns the result of CallPriority.
func Priorities(own, effective Priority) Result {
	return Result(uint8(own))<<8 | Result(uint8(effective))
}

// Priorities undoes the function of that name.
func (r Result) Priorities() (own, effective int) { return int(Priority(r >> 8)), int(Priority(r)) }

// A Handle names a process, a semaphore or a mutex: a slot of its table, and which of
// the slot's successive owners is meant. The zero Handle names nothing.
type Handle uint64

const slotBits = 16

// Slot returns the index into the table.
func (h Handle) Slot() int { return int(h & (1<<slotBits - 1)) }

// IsMutex tells a mutex from a semaphore.
func (h Handle) IsMutex() bool { return h.Slot() >= MaxSems }

// Generation counts the slot's owners, from 1.
func (h Handle) Generation() uint64 { return uint64(h >> slotBits) }

// NewHandle returns the handle of a slot's owner.
func NewHandle(slot int, generation uint64) Handle {
	return Handle(generation<<slotBits) | Handle(slot)
}

// A Name is the start of a process's or semaphore's name, for reports.
type Name struct {
	Len   uint8
	Bytes [63]byte
}

func (n Name) String() string { return string(n.Bytes[:min(int(n.Len), len(n.Bytes))]) }

// Text is String for the kernel, which cannot allocate. It changes when n does.
func (n *Name) Text() string { return unsafe.String(&n.Bytes[0], min(int(n.Len), len(n.Bytes))) }

// A State is what CallState says of a process.
type State uint8

// The states.
const (
	Ready State = iota
	Running
	Waiting
	Sleeping
	Suspended
	Exited
)

// The bits of SLEEP and WAKEUP, in the result of CallState.
const (
	WaitingBit Result = 1 << (8 + iota)
	WakeupWaitingBit
)

// A Queue receives the processes on a queue, head first.
type Queue [MaxProcesses]Handle

// A Reason is what a process waits for.
type Reason uint8

// The reasons.
const (
	NotWaiting Reason = iota
	OnSemaphore
	OnJoin
	OnDelay
	OnWakeup
	OnSpawn // a spare thread, waiting to become a process
	OnMutex
)

// A Status is the exit status of a run.
type Status uint8

// The statuses that pvos gives a meaning.
const (
	StatusOK          Status = 0
	StatusFailed      Status = 1
	StatusPanic       Status = 2
	StatusLivelock    Status = 120
	StatusDeadlock    Status = 121
	StatusRace        Status = 122
	StatusKernelPanic Status = 123
	StatusTimeout     Status = 124
	StatusCannotRun   Status = 125
)

// MainProcess is the handle of the process that runs main: the first owner of slot 1.
const MainProcess Handle = 1<<slotBits | 1

// SysFutex is Linux's number for the call in which Go's threads wait for each other.
const SysFutex = 98

// A Horizon is the argument of CallSettle. Until the next such call, no time limit runs out that is
// as far off. And the call does not order the others' accesses to memory before the caller's next.
type Horizon time.Duration

// NoHorizon does neither.
const NoHorizon Horizon = 0
