package script

import (
	"fmt"
	"slices"
	"strings"
)

// A Who is one of a script's processes. Each starts at its first call.
type Who uint8

// The processes. Main only prepares, and makes no call that can block.
const (
	Main Who = iota
	A
	B
	C
	D
	E
	F
	G
	H
	I
	cast
)

const letters = "mABCDEFGHI"

func (p Who) String() string {
	if p == Main {
		return "main"
	}
	return letters[p:][:1]
}

// An Object is one of a script's semaphores, mutexes or bells, by its topic.
type Object uint8

// The first few.
const (
	S Object = iota
	T
	U
	Objects Object = 8
)

func (o Object) String() string { return "stuvwxyz"[o:][:1] }

// A Result is what has become of a call. It completes "A's Wait(s) has ...".
type Result string

// The results that several calls share.
const (
	Blocked  Result = "blocked"
	Returned Result = "returned"
	TimedOut Result = "timed out"
	Deleted  Result = "returned abi.Deleted"
	Full     Result = "returned abi.BadCount"
	NotOwner Result = "returned abi.NotOwner"
	NoError  Result = "panicked with something that is no error"
)

// A Set holds objects.
type Set uint8

// Set returns the one that holds o alone.
func (o Object) Set() Set { return 1 << o }

// A Model is the kernel as the rules have it: plain data, on which each call is one step.
type Model struct {
	Results [cast]Result // of each one's last call
	Passes  [Objects]int // that are free

	line   string    // all who are blocked, by their letters, in order of arrival
	awaits [cast]Set // none for a sleeper
	timed  [cast]bool

	exists  [Objects]bool
	owners  [Objects]Who // Main for none
	alive   [cast]bool
	wakeups [cast]bool
	own     [cast]int // priorities
}

// Block has p wait for any of some objects.
func (m *Model) Block(p Who, objects Set, timed bool) {
	m.Results[p], m.awaits[p], m.timed[p] = Blocked, objects, timed
	m.line += letters[p:][:1]
}

// Wake ends the wait of p.
func (m *Model) Wake(p Who, r Result) {
	m.Results[p], m.awaits[p], m.timed[p] = r, 0, false
	m.line = strings.Replace(m.line, letters[p:][:1], "", 1)
}

// Queue returns who waits for o, in order of arrival.
func (m *Model) Queue(o Object) (queue []Who) {
	for i := range len(m.line) {
		if p := Who(strings.IndexByte(letters, m.line[i])); m.awaits[p]&o.Set() != 0 {
			queue = append(queue, p)
		}
	}
	return queue
}

func (m *Model) sleeps(p Who) bool { return m.Results[p] == Blocked && m.awaits[p] == 0 }

// blocker returns the owner of the mutex that p waits for, or else Main.
func (m *Model) blocker(p Who) Who {
	for o := range Objects {
		if m.awaits[p] == o.Set() {
			return m.owners[o]
		}
	}
	return Main
}

// waitsFor reports whether a chain of owners leads from p to another.
func (m *Model) waitsFor(p, other Who) bool {
	for range cast {
		if p = m.blocker(p); p == Main || p == other {
			break
		}
	}
	return p == other
}

// effective returns the highest priority among p and all who wait for it.
func (m *Model) effective(p Who) int {
	highest := m.own[p]
	for other := A; other < cast; other++ {
		if m.Results[other] == Blocked && m.waitsFor(other, p) {
			highest = max(highest, m.own[other])
		}
	}
	return highest
}

// byUrgency returns the waiters of a mutex in the order in which they would get it.
func (m *Model) byUrgency(o Object) []Who {
	queue := m.Queue(o)
	slices.SortStableFunc(queue, func(p, q Who) int { return m.effective(q) - m.effective(p) })
	return queue
}

// A view is all that a program can see of the kernel.
type view struct {
	results    [cast]Result
	counts     [Objects]int
	queues     [Objects]string
	owners     [Objects]string
	bits       [cast]bits
	priorities [cast]int
}

type bits struct{ waiting, wakeupWaiting bool }

func names[P fmt.Stringer](all []P) string {
	var words []string
	for _, p := range all {
		words = append(words, p.String())
	}
	return strings.Join(words, " ")
}

// shows returns what the model says must be seen. Where the rules leave a
// choice, it agrees with what was.
func (m *Model) shows(topic Topic, seen *view) (v view) {
	v.results = m.Results
	for o := range Objects {
		switch {
		case !m.exists[o]:
		case topic != Mutexes:
			queue := m.Queue(o)
			v.counts[o], v.queues[o] = m.Passes[o]-len(queue), names(queue)
		case m.owners[o] != Main:
			v.owners[o], v.queues[o] = m.owners[o].String(), names(m.byUrgency(o))
		}
	}
	for p := A; p < cast; p++ {
		switch {
		case !m.alive[p]:
		case topic == Sleeps:
			v.bits[p] = bits{m.sleeps(p), m.wakeups[p]}
		case topic == Mutexes && m.waitsFor(p, p):
			v.priorities[p] = max(m.effective(p), seen.priorities[p])
		case topic == Mutexes:
			v.priorities[p] = m.effective(p)
		}
	}
	return v
}
