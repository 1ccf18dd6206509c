package explore

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/image"
	"pvos/internal/host/subject"
)

// A Style says how to tell a failure. The zero value is the default.
type Style struct {
	Width int // in characters; 0 is DefaultWidth
	Rows  int // how many of the last steps the table has; 0 is 20. With Hide, a stalled process's may precede them

	// Hide picks the code that only keeps a check's books. Its steps and its lines are
	// left out, as is whoever waits there or at no line of the program's.
	Hide func(image.Location) bool

	// Until is for a check that finds a fault only later. Given the remarks, it says
	// how many belong to the story, which then ends with the last of those.
	Until func([]Remark) int

	FixedSteps bool // the reader cannot raise Options.Steps
}

// An Explanation is a failure in words.
type Explanation struct {
	Message string // one line
	Story   string // the Table, and then the Ending
	Table   string // how it came about
	Ending  string // what went wrong, with its lines

	Remarks []Remark // of a lab's check, up to the failure
	Waiting []Wait   // all who were blocked or suspended in the end
	Hoard   Hoard
}

// A Hoard is the line that has made the most semaphores that were never deleted.
type Hoard struct {
	At     image.Location
	Source string
	Count  int
}

// A Remark is what a lab's check has said for one of its processes.
type Remark struct{ Who, Text string }

// DefaultWidth is that of text that does not go to a terminal.
const DefaultWidth = 80

// A teller puts a run into words.
type teller struct {
	*run
	Style
	setup    setup
	program  *Program
	subjects *subject.Index

	heads   map[abi.Actor]Head  // of those that are not named for their number
	objects map[abi.Addr]string // the kernel's, by handle

	// These are made when they are needed.
	uses       map[abi.Addr][]abi.Entry
	sites      map[use]bool
	lockStates map[abi.Addr]*lock
}

func newTeller(p *Program, s setup, r *run, style Style) *teller {
	style.Width, style.Rows = cmp.Or(style.Width, DefaultWidth), cmp.Or(style.Rows, 20)
	t := &teller{
		run: r, Style: style, setup: s, program: p, subjects: subject.NewIndex(p.Image),
		heads: map[abi.Actor]Head{}, objects: map[abi.Addr]string{},
	}
	t.nameAll()
	return t
}

func (t *teller) explain() (e Explanation) {
	switch t.verdict {
	case Race:
		e.Message, e.Ending = t.race()
	case Panic:
		e.Message, e.Ending = t.panic()
	case Failed:
		e.Message, e.Ending = t.failedTest()
	case Deadlock, Leak:
		e.Message, e.Ending = t.blockage()
	case Livelock:
		e.Message, e.Ending = t.livelock()
	}
	var end stepIndex
	e.Remarks, end = t.remarksTold()
	e.Table = t.table(end, len(e.Remarks))
	e.Story = strings.TrimPrefix(e.Table+"\n"+e.Ending, "\n")
	e.Waiting = t.waits(slices.DeleteFunc(t.unfinished(), func(id abi.Actor) bool { return !t.actors[id].blocked && !t.actors[id].suspended }))
	e.Hoard = t.hoard()
	return e
}

func (t *teller) hoard() (most Hoard) {
	deleted := map[abi.Addr]bool{}
	for _, s := range t.steps[1:] {
		if e := s.first(); isCall(e, abi.CallDeleteSem) {
			deleted[e.Addr] = true
		}
	}
	kept := map[abi.Addr]int{}
	for _, n := range t.named {
		if n.by != abi.CallCreateSem || deleted[n.handle] {
			continue
		}
		if kept[n.site]++; kept[n.site] > most.Count && t.shown(t.locate(n.site)) {
			most = Hoard{t.locate(n.site), t.source(t.locate(n.site)), kept[n.site]}
		}
	}
	return most
}

// remarksTold returns the story's remarks, and its last step.
func (t *teller) remarksTold() (remarks []Remark, end stepIndex) {
	var steps []stepIndex
	end = t.storyEnd()
	for i, s := range t.steps[:end+1] {
		for _, e := range s.entries {
			if e.Op == abi.OpRemark {
				remarks, steps = append(remarks, Remark{t.name(e.Actor), t.remark(e)}), append(steps, stepIndex(i))
			}
		}
	}
	if t.Until != nil {
		if n := t.Until(remarks); 0 < n && n < len(remarks) {
			return remarks[:n], steps[n-1]
		}
	}
	return remarks, end
}

func (t *teller) remark(e abi.Entry) string {
	if e.Value >= uint64(len(t.remarks)) { // the log was full
		return ""
	}
	return display.Name(t.remarks[e.Value])
}

func (t *teller) locate(pc abi.Addr) image.Location { return t.program.Locate(pc - 1) }

// shown reports whether a place is one of the program's that the story may tell of.
func (t *teller) shown(at image.Location) bool { return at.Own && (t.Hide == nil || !t.Hide(at)) }

// sentence fits text to the width, at a depth of indentation.
func (t *teller) sentence(depth int, text string) string {
	indent := strings.Repeat(margin, depth)
	return wrap(text, t.Width, indent, indent+margin)
}

// quote returns a line of the program, indented, or nothing if it is a library's or hidden.
func (t *teller) quote(at image.Location) string { return t.quoteAs(at.String(), at) }

func (t *teller) quoteAs(place string, at image.Location) string {
	if !t.shown(at) {
		return ""
	}
	place = "      " + place + ":  "
	return place + Clip(t.source(at), max(t.Width-length(place), leastSource)) + "\n"
}

func (t *teller) source(at image.Location) string {
	return display.Text(strings.ReplaceAll(t.program.Source(at), "\t", " "))
}

func (t *teller) race() (message, ending string) {
	race := t.races[0]
	var sides []string
	var name string
	for _, a := range []accessAt{race.first, race.second} {
		e, verb, object := t.entry(a), "reads", " it"
		_, function := t.function(e)
		switch {
		case e.Sync == abi.SyncAdd:
			verb, object = "calls Add", " while the counter is zero"
		case e.Sync == abi.SyncWait:
			verb, object = "calls Wait", ""
		case e.Op == abi.OpUpdate:
			verb = "updates"
		case a.writes:
			verb = "writes"
		}
		// What a function does to its argument, it may as well do to something else.
		inside := e.Flags&abi.InLibrary != 0 || !t.program.Frames(e.PC - 1)[0].Own
		if v := t.variable(e); v != "" && (name == "" || !inside) && (!inside || t.isAbout(e)) {
			name = v
		}
		who, at := t.name(e.Actor), t.locate(e.PC)
		where := fmt.Sprint("at ", at)
		if at.Own && !t.shown(at) {
			where, object = "in the check", object+" in the check"
		} else if inside && e.Op != abi.OpSync && function != "" {
			if object += ", inside " + function; !at.Own { // of a library's lines, only the first of a step is known
				where = "inside " + function
			}
		}
		sides = append(sides, who+" "+verb+" "+where)
		place := at.String()
		if t.Hide != nil && length(place) > t.Width/2 { // the message has the path, which here would crowd out the source
			place = shortPlace(at)
		}
		ending += t.sentence(1, who+" "+verb+object) + t.quoteAs(place, at)
	}
	if first := t.entry(race.first); first.Flags&abi.OfMap != 0 {
		name = cmp.Or(name, "a map")
	} else if first.Op == abi.OpSync {
		name = cmp.Or(name, "a WaitGroup")
	}
	name = cmp.Or(name, "shared memory")
	message = fmt.Sprintf("data race on %s: %s", name, strings.Join(sides, ", and "))
	ending = t.sentence(0, "Nothing orders these two accesses to "+name+":") + ending
	if crash := crashLine.FindString(t.stderr); crash != "" {
		ending += t.sentence(0, "This schedule goes on to fail: "+t.crash(crash))
	}
	return message, ending
}

// isAbout reports whether a library's access is fairly named for what the program
// called it on: a method's receiver, or a function's only argument.
func (t *teller) isAbout(e abi.Entry) bool {
	called := t.candidates(e)
	return len(called) == 1 && !called[0].Several && !strings.ContainsAny(called[0].Text, "(\"`")
}

var (
	crashLine = regexp.MustCompile(`(?m)^(panic|fatal error): .*`)
	frameLine = regexp.MustCompile(`(?m)^\t(.+):(\d+)( \+0x.*)?$`)
)

// AssertionFailed is what Go and sys.Assert put before the words of a failure.
const AssertionFailed = "panic: assertion failed: "

// crash words the line with which the program died. A check's own words stand alone.
func (t *teller) crash(line string) string {
	if t.Hide != nil {
		line = strings.TrimPrefix(line, AssertionFailed)
	}
	return display.Text(line)
}

func (t *teller) panic() (message, ending string) {
	at := crashLine.FindStringIndex(t.stderr)
	switch {
	case at == nil && t.status == 0:
		return "the program exited before main had returned", ""
	case at == nil:
		return fmt.Sprintf("the program exited with status %d", t.status), ""
	}
	message = t.crash(t.stderr[at[0]:at[1]])
	who := "a goroutine"
	if t.ender != abi.ClockActor && int(t.ender) < len(t.actors) {
		who = t.name(t.ender)
	}
	var place image.Location
	for _, frame := range frameLine.FindAllStringSubmatch(t.stderr[at[1]:], -1) {
		in := t.program.File(frame[1])
		in.Line, _ = strconv.Atoi(frame[2])
		if in.Own && !place.Own || t.shown(in) && !t.shown(place) {
			place = in
		}
	}
	return message, t.sentence(0, "Then "+who+" fails: "+message) + t.quote(place)
}

// Summary puts the first few waits in a line.
func Summary(waits []Wait) string { return summary(waits, true) }

func summary(waits []Wait, withPlaces bool) string {
	const most = 7
	var parts []string
	for _, w := range waits {
		if !withPlaces {
			w.At = image.Location{}
		}
		parts = append(parts, w.String())
	}
	return strings.Join(display.Abridge(parts, most), "; ")
}

// leftBlocked tells of those who are stuck.
func (t *teller) leftBlocked() []Wait {
	told := t.unfinished()
	return t.waits(slices.DeleteFunc(t.stuck(), func(id abi.Actor) bool { return len(told) > 0 && !slices.Contains(told, id) }))
}

func (t *teller) blockage() (message, ending string) {
	waits := t.leftBlocked()
	message, ending = fmt.Sprintf("%v: %s", t.verdict, summary(waits, t.ending != abi.EndDeadlock)), t.inTheEnd(waits)+t.cycles()
	if t.verdict == Leak {
		ending = "After main has returned, these are blocked for ever" + strings.TrimPrefix(ending, "In the end")
	}
	if t.endless() {
		ending += t.sentence(0, fmt.Sprintf("Others ran on for %d steps, and none of those ended the wait%s.", t.last(), t.unlessLonger()))
	}
	return message, ending
}

// unlessLonger is the doubt that goes with a verdict at a bound.
func (t *teller) unlessLonger() string {
	if t.FixedSteps {
		return ""
	}
	return " (if it only needs longer, raise -steps)"
}

func (t *teller) livelock() (message, ending string) {
	if t.ending == abi.EndRunaway {
		entries := t.steps[t.last()].entries
		e := entries[len(entries)-1]
		return fmt.Sprintf("livelock: %s loops without end, and touches nothing shared%s", t.name(e.Actor), t.unlessLonger()),
			t.sentence(0, "Then "+t.name(e.Actor)+" runs on for ever.") + t.quote(t.locate(e.PC))
	}
	switch t.ending {
	case abi.EndSpinning:
		message = "livelock: all who can run only spin, on something that nobody will change"
	case abi.EndTicking:
		message = fmt.Sprintf("livelock: no end within %d steps, which only wait for the clock again and again%s", t.last(), t.unlessLonger())
	default:
		message = fmt.Sprintf("livelock: no end within %d steps, though everyone had turns%s", t.setup.steps, t.unlessLonger())
	}
	return message, t.inTheEnd(t.waits(t.unfinished())) + t.cycles()
}
