// Package kernel holds the tests that run on the kernel itself:
//
//	pvos test -harts 4 tests/kernel
//
// No test depends on the host's speed. Each waits for a state by polling it, so a
// fault may show as a hang, which the run's time limit then reports.
//
// This file, which the host compiles too, is the form in which the tests hand
// histories of calls to the host's linearizability check.
package kernel

// HistoryPrefix comes before the JSON of a History in the tests' log.
const HistoryPrefix = "history: "

// A History is every call that was made on one semaphore.
type History struct {
	Initial int
	Calls   []Call
}

// A Call took effect at some time between Start and End, which are readings of
// one shared counter.
type Call struct {
	Client     int
	Op         Op
	Outcome    Outcome
	Start, End int64
	Count      int   `json:",omitempty"` // from Inspect
	Queue      []int `json:",omitempty"` // from Inspect: clients, head first
}

// An Op is a method of sys.Sem.
type Op string

// The methods.
const (
	Wait    Op = "Wait"
	WaitFor Op = "WaitFor"
	TryWait Op = "TryWait"
	Signal  Op = "Signal"
	Inspect Op = "Inspect"
	Delete  Op = "Delete"
)

// An Outcome is how a call ended.
type Outcome string

// The outcomes.
const (
	Done    Outcome = "done"
	NoPass  Outcome = "no pass"
	Deleted Outcome = "deleted"
)
