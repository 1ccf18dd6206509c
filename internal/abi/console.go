package abi

// StallTime is how many nanoseconds Go's runtime waits for a thread before FrameStall.
const StallTime = 3e9

// With OptFramed, all that the kernel writes to the UART is frames: a
// FrameKind, the payload's length in two bytes, and the payload. A program
// cannot forge one, because its output is only ever a payload. Without the
// option the kernel writes plain text.

// A FrameKind says what a frame holds.
type FrameKind uint8

// The frames.
const (
	FrameHello     FrameKind = iota + 0xf0 // the first frame; empty
	FrameStdout                            // the program's bytes
	FrameStderr                            // the program's bytes
	FrameMessage                           // the kernel's own text, for the user
	FrameWantInput                         // empty; answer with bytes and InputDone, or with InputEOF
	FrameTraceFull                         // empty; read the TraceBuffer, then answer InputAck
	FrameTurn                              // empty; the Exchange is the host's until it answers InputAck
	FrameProcess                           // a ProcessRecord
	FrameSem                               // a SemRecord, then the Handles of its queue, head first
	FrameStacks                            // part of Go's dump of all goroutines, after the records
	FrameFault                             // a FaultRecord
	FrameStall                             // a ProcessRecord of the thread that Go's runtime has waited for too long, or an empty one
	FrameExit                              // an ExitRecord; the last frame
)

// With OptFramed, the host's bytes are the program's input, but for
// InputEscape, which is followed by one of these.
const (
	InputEscape = 0x10 // twice: the byte itself
	InputDone   = 'd'  // ends an answer to FrameWantInput of 1 to MaxInput bytes
	InputEOF    = 'e'
	InputAck    = 'a'
	InputStop   = 's' // time is up: report, and exit with StatusTimeout

	MaxInput = 1024
)

// A ProcessRecord describes a process when a run ends in a deadlock, a timeout
// or a kernel panic. Those that exited last have one too, for their names.
type ProcessRecord struct {
	Handle         Handle
	Object         Handle // the semaphore, mutex or process that it waits for
	Parent         Handle // its nearest living ancestor
	Site           Addr   // if it waits, where its call into package sys returns to
	PC             Addr   // where it last entered the kernel
	Goroutine      Addr   // the gp= of its goroutine in FrameStacks; 0 for main, which is goroutine 1
	State          State
	Reason         Reason
	InRuntime      bool // its thread is parked by Go's runtime: on a channel, a mutex, input
	Timed          bool // its wait has a deadline
	Hart           uint8
	Own, Effective Priority
	_              [1]byte
	Name           Name
}

// A SemRecord describes a semaphore or mutex that has waiters, beside the ProcessRecords.
type SemRecord struct {
	Handle     Handle
	LastPassed Handle // the last process to get through a WAIT, if any; a mutex's owner
	Count      int32
	Initial    int32
	Name       Name
}

// A FaultRecord says where the kernel panicked; a FrameMessage says why. The
// kernel's stack is at physical addresses.
type FaultRecord struct {
	PC, RA, SP Addr
	Hart       uint64
}

// An ExitRecord ends a run.
type ExitRecord struct {
	Caller   Addr // where runtime.exit would return to: in runtime.main if main returned
	Status   Status
	ByKernel bool // the status is the kernel's verdict, not the program's choice
	_        [6]byte
	Process  Name // the process that ended the run, if one did
}
