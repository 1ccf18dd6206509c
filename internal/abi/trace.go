package abi

// An EventKind says what an Event records.
type EventKind uint8

// The events. Actor is the process concerned. Count is the semaphore's after
// the event, and PC is set where a process made a call.
const (
	EventDispatch EventKind = iota + 1 // Thread leaves RL and runs on Hart
	EventReady                         // Thread joins the tail of RL
	EventPreempt                       // the timer takes Hart from Thread; EventReady follows
	EventBlock                         // Thread leaves Hart to wait; Count is the Reason, NotWaiting if Go's runtime parked it
	EventLend                          // Thread goes on waiting, but runs for Go's runtime until its next EventBlock or EventWake
	EventWake                          // Actor ends the wait of Other, with Result; Actor is Other if its time ran out
	EventGone                          // Thread ends and leaves Hart

	EventSpawn   // Actor makes the process Object; a Name follows. Actor is 0 for main, and main for an adopted goroutine; Count is its priority
	EventExit    // Actor's Thread stays on Hart, no longer a process
	EventJoin    // Object is the process
	EventYield   // EventReady follows
	EventDelay   //
	EventSleep   // Count is 1 if a wakeup was waiting
	EventWakeup  // Object is the process
	EventSuspend // Object is the process; Result
	EventResume  // Object is the process; Result
	EventState   // Object is the process

	EventCreate  // Object is the semaphore or mutex, here and below; a Name follows
	EventDelete  // an EventWake follows for each waiter
	EventWait    // Actor joins the queue if Count < 0; Result is TimedOut if it had no time to wait
	EventTryWait // Result
	EventSignal  // the head of the queue leaves it if Count <= 0
	EventTimeout // Actor leaves the queue
	EventInspect //

	EventSignalEvery // Count is 1 if the signals start, 0 if they stop; each is an EventSignal with no Actor and no Thread
	EventLock        // Object is the mutex; Count is 1 if Actor joins its queue; Result is TimedOut if it would not wait
	EventUnlock      // an EventWake follows if it has a new owner; Result
	EventSetPriority // Count is Actor's own from now on
	EventInherit     // Count is Actor's effective priority from now on, which it has from Other unless that is its own
	EventPriority    // Count is the priority that Thread is scheduled by; if it is ready, it goes to the tail of those

	// Only where harts take turns. Object is the lock's address, and Count its rank.
	EventSpin // Hart finds a kernel lock held
	EventAcquire
	EventRelease
)

// An Event is one step of the kernel. Events are in the order in which they
// took effect: each is recorded under the lock that guards what it changed.
type Event struct {
	Time   int64 // nanoseconds since boot
	Actor  Handle
	Object Handle
	Other  Handle
	PC     Addr // a return address in the caller of package sys
	Result Result
	Count  int32
	Thread uint16 // the TCB's slot, which is also Actor.Slot(); Actor is 0 for a thread of Go's runtime
	Kind   EventKind
	Hart   uint8
	_      [8]byte // an Event is as long as a Name, so that a Name fits a slot
}

// A TraceBuffer is RAM that the host reads on FrameTraceFull, and once more
// when the run has ended in any way.
type TraceBuffer struct {
	Len    uint64 // slots in use; the kernel zeroes it after InputAck
	_      [56]byte
	Events [1<<16 - 1]Event
}
