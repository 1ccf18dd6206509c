package trace

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"pvos/internal/abi"
)

const chromeOpening = `{"otherData":{"format":"pvos-trace",`

// Chrome's format groups tracks ("threads") into "processes". These are ours.
const (
	groupHarts = 1 + iota
	groupProcesses
	groupSems
	groupMutexes
	groupPriorities
	groupLocks
)

var groupNames = [...]string{
	groupHarts: "harts", groupProcesses: "processes", groupSems: "semaphores",
	groupMutexes: "owners of mutexes", groupPriorities: "priorities", groupLocks: "kernel locks",
}

// A chromeEvent is an element of traceEvents.
type chromeEvent struct {
	Phase    string      `json:"ph"`
	Name     string      `json:"name"`
	Category string      `json:"cat,omitempty"`
	Group    int         `json:"pid"`
	Track    int         `json:"tid"`
	Time     json.Number `json:"ts"`
	Duration json.Number `json:"dur,omitempty"`
	Scope    string      `json:"s,omitempty"`
	Flow     int         `json:"id,omitempty"`
	Args     chromeArgs  `json:"args,omitzero"`
}

type chromeArgs struct {
	Name   string `json:"name,omitempty"`
	Effect string `json:"effect,omitempty"`
	Source string `json:"source,omitempty"`
	Count  *int32 `json:"count,omitempty"`
	Length *int   `json:"length,omitempty"`
}

type track struct{ group, id int }

// A span is a slice of a track that has not ended yet.
type span struct {
	name  string
	since int64
}

type chromeWriter struct {
	w      io.Writer
	comma  string
	err    error
	now    int64
	open   map[track]span
	named  map[track]bool
	ranked map[*Process]bool // has a slice among the priorities
	ready  int               // the length of RL
	flows  int
	source *index[abi.Addr, string]
}

// writeChrome writes the Trace Event Format, which Perfetto opens.
func writeChrome(w io.Writer, r *Recorder, run Run) error {
	program, _ := json.Marshal(run.Program)
	ending, _ := json.Marshal(run.Ending)
	fmt.Fprintf(w, `%s"version":%d,"program":%s,"ending":%s,"dropped":%d},"displayTimeUnit":"ns","traceEvents":[`,
		chromeOpening, FormatVersion, program, ending, r.dropped)

	c := &chromeWriter{w: w, open: map[track]span{}, named: map[track]bool{}, ranked: map[*Process]bool{}}
	c.source = newIndex(func(pc abi.Addr) (string, bool) {
		site, ok := run.Locate(pc)
		return fmt.Sprintf("%s:%d", site.File, site.Line), ok
	})
	for hart := range run.Harts {
		c.hartTrack(groupHarts, int32(hart))
	}
	first := true
	for step := range r.kept() {
		c.now = step.Time
		if first {
			first = false
			c.apply(r.cut.changes())
		}
		c.step(step)
	}
	byID := func(a, b track) int { return cmp.Compare(a.id, b.id) }
	for _, t := range slices.SortedFunc(maps.Keys(c.open), byID) {
		c.begin(t, "")
	}
	_, err := io.WriteString(w, "\n]}\n")
	return cmp.Or(c.err, err)
}

// group returns the track for a group's counters.
func (c *chromeWriter) group(group int) track {
	return c.name(track{group, 0}, "process_name", groupNames[group])
}

// track returns a group's track for a hart, a process or a mutex. Perfetto takes
// its id to be unique across groups, and apart from theirs.
func (c *chromeWriter) track(group, serial int, name string) track {
	c.group(group)
	return c.name(track{group, (serial+1)*len(groupNames) + group}, "thread_name", name)
}

func (c *chromeWriter) name(t track, kind, name string) track {
	if !c.named[t] {
		c.named[t] = true
		c.emit(chromeEvent{Phase: "M", Name: kind, Args: chromeArgs{Name: name}}, t)
	}
	return t
}

func (c *chromeWriter) hartTrack(group int, hart int32) track {
	return c.track(group, int(hart), fmt.Sprint("hart ", hart))
}

func (c *chromeWriter) processTrack(p *Process) track {
	return c.track(groupProcesses, p.serial, p.Name)
}

func (c *chromeWriter) step(s *Step) {
	e := chromeEvent{Phase: "i", Scope: "t", Category: "call", Name: s.Call, Args: chromeArgs{Effect: s.effect()}}
	if i := c.source.of(s.PC); i >= 0 {
		e.Args.Source = c.source.values[i]
	}
	if s.Call != "" {
		c.emit(e, c.processTrack(s.Actor))
	} else if s.Woken != nil || s.Kind == abi.EventPreempt {
		c.emit(chromeEvent{Phase: "i", Scope: "t", Category: "scheduler", Name: s.Effect}, c.processTrack(s.Actor))
	}
	if s.Woken != nil {
		// An arrow, from the slice around its start to the next one at its finish.
		c.flows++
		c.emit(chromeEvent{Phase: "s", Category: "wake", Name: "wake", Flow: c.flows}, c.processTrack(s.Actor))
		c.emit(chromeEvent{Phase: "f", Category: "wake", Name: "wake", Flow: c.flows}, c.processTrack(s.Woken))
	}
	c.apply(s.Changes)
}

func (c *chromeWriter) apply(changes []Change) {
	for _, change := range changes {
		name := ""
		switch change.Op {
		case SetStatus:
			if change.Status.On != "" {
				name = "waiting for " + change.Status.On
			} else if change.Status.Activity != Absent {
				name = change.Status.Activity.String()
			}
			c.begin(c.processTrack(change.Process), name)
			if change.Status.Activity == Absent && c.ranked[change.Process] {
				c.priority(change.Process, Priority{})
			}
		case SetPriority:
			c.priority(change.Process, change.Priority)
		case SetOwner, DeleteSem:
			if change.Process != nil {
				name = change.Process.Name
			}
			if change.Sem.Mutex {
				c.begin(c.track(groupMutexes, change.Sem.serial, change.Sem.Name), name)
			}
		case SetLocks:
			if change.Status.Activity != Absent {
				name = fmt.Sprint(change.Status.Activity, " ", change.Status.On)
			}
			c.begin(c.hartTrack(groupLocks, change.N), name)
		case SetHart:
			if change.Process != nil {
				name = change.Process.Name
			}
			c.begin(c.hartTrack(groupHarts, change.N), name)
		case SetCount:
			c.emit(chromeEvent{Phase: "C", Name: change.Sem.Name, Args: chromeArgs{Count: &change.N}}, c.group(groupSems))
		case JoinRL, LeaveRL:
			if change.Op == JoinRL {
				c.ready++
			} else {
				c.ready--
			}
			c.emit(chromeEvent{Phase: "C", Name: "RL", Args: chromeArgs{Length: &c.ready}}, c.group(groupHarts))
		}
	}
}

// priority begins a slice, unless the priority is the one that most have.
func (c *chromeWriter) priority(of *Process, p Priority) {
	name := ""
	if c.ranked[of] = p != (Priority{}); c.ranked[of] {
		name = "priority " + p.String()
	}
	c.begin(c.track(groupPriorities, of.serial, of.Name), name)
}

// begin ends the track's open slice, and opens one with the name if there is one.
func (c *chromeWriter) begin(t track, name string) {
	if old, ok := c.open[t]; ok {
		c.emit(chromeEvent{Phase: "X", Category: "state", Name: old.name, Time: micros(old.since), Duration: micros(c.now - old.since)}, t)
		delete(c.open, t)
	}
	if name != "" {
		c.open[t] = span{name, c.now}
	}
}

func (c *chromeWriter) emit(e chromeEvent, t track) {
	e.Group, e.Track = t.group, t.id
	if e.Time == "" {
		e.Time = micros(c.now)
	}
	text, marshalErr := json.Marshal(e)
	_, writeErr := fmt.Fprintf(c.w, "%s\n%s", c.comma, text)
	c.comma, c.err = ",", cmp.Or(c.err, marshalErr, writeErr)
}

func micros(nanoseconds int64) json.Number {
	return json.Number(fmt.Sprintf("%d.%03d", nanoseconds/1000, nanoseconds%1000))
}
