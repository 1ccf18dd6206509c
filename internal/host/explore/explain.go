package explore

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/display"
	"pvos/internal/host/image"
)

// A teller puts a failed run into words.
type teller struct {
	*run
	program     *Program
	firstWrites map[abi.Addr]abi.Addr // where each address was first written
}

// explain returns the failure in a line, and the story of how it came about.
func explain(p *Program, s setup, r *run) (message, story string) {
	t := teller{r, p, r.firstWrites()}
	var ending string
	switch r.verdict {
	case Race:
		message, ending = t.race()
	case Panic:
		message, ending = t.panic()
	case Deadlock:
		var waits []string
		waits, ending = t.leftOver()
		message = "deadlock: " + strings.Join(waits[:min(len(waits), 6)], "; ")
	case Livelock:
		_, ending = t.leftOver()
		switch r.ending {
		case abi.EndSpinning:
			message = "livelock: all who can run only spin, on something that nobody will change"
		case abi.EndRunaway:
			message, ending = t.runaway()
		default:
			message = fmt.Sprintf("livelock: no end within %d steps, though everyone had turns (if it only needs more, raise -steps)", s.steps)
		}
	}
	return message, t.story() + "\n" + ending
}

func (t teller) locate(pc abi.Addr) image.Location { return t.program.Locate(pc - 1) }

// quote returns a line of the program, indented, or nothing if it is a library's.
func (t teller) quote(at image.Location) string {
	if !at.Own {
		return ""
	}
	return fmt.Sprintf("      %v:  %s\n", at, t.source(at))
}

func (t teller) source(at image.Location) string {
	return display.Text(strings.ReplaceAll(t.program.Source(at), "\t", " "))
}

func (t teller) race() (message, ending string) {
	race := t.races[0]
	var sides []string
	name := "shared memory"
	for _, a := range []accessAt{race.first, race.second} {
		e, verb := t.entry(a), "reads"
		if a.writes {
			verb = "writes"
		}
		if v := t.variable(e); v != "" {
			name = v
		}
		who, at := t.actors[e.Actor].name, t.locate(e.PC)
		sides = append(sides, fmt.Sprintf("%s %s at %v", who, verb, at))
		ending += fmt.Sprintf("  %s %s it\n%s", who, verb, t.quote(at))
	}
	message = fmt.Sprintf("data race on %s: %s", name, strings.Join(sides, ", and "))
	ending = fmt.Sprintf("Nothing orders these two accesses to %s:\n%s", name, ending)
	if crash := crashLine.FindString(t.stderr); crash != "" {
		ending += fmt.Sprintf("This schedule goes on to fail: %s\n", display.Text(crash))
	}
	return message, ending
}

var (
	crashLine = regexp.MustCompile(`(?m)^(panic|fatal error): .*`)
	frameLine = regexp.MustCompile(`(?m)^\t(.+):(\d+)( \+0x.*)?$`)
)

func (t teller) panic() (message, ending string) {
	at := crashLine.FindStringIndex(t.stderr)
	switch {
	case at == nil && t.status == 0:
		return "the program exited before main had returned", ""
	case at == nil:
		return fmt.Sprintf("the program exited with status %d", t.status), ""
	}
	message = display.Text(t.stderr[at[0]:at[1]])
	who := "a goroutine"
	if t.ender != abi.ClockActor && int(t.ender) < len(t.actors) {
		who = t.actors[t.ender].name
	}
	ending = fmt.Sprintf("Then %s fails: %s\n", who, message)
	for _, frame := range frameLine.FindAllStringSubmatch(t.stderr[at[1]:], -1) {
		if place := t.program.File(frame[1]); place.Own {
			place.Line, _ = strconv.Atoi(frame[2])
			return message, ending + t.quote(place)
		}
	}
	return message, ending
}

func (t teller) runaway() (message, ending string) {
	entries := t.steps[t.last()].entries
	e := entries[len(entries)-1]
	who := t.actors[min(int(e.Actor), len(t.actors)-1)].name
	return fmt.Sprintf("livelock: %s loops without end, and touches nothing shared (if it only needs longer, raise -steps)", who),
		fmt.Sprintf("Then %s runs on for ever.\n%s", who, t.quote(t.locate(e.PC)))
}

// leftOver says what each actor that has not ended was last doing.
func (t teller) leftOver() (waits []string, ending string) {
	suspended := map[abi.Addr]bool{}
	for _, s := range t.steps[1:] {
		if e := s.entries[0]; e.Op == abi.OpCall && abi.Result(e.Value) == abi.OK && slices.Contains([]abi.Call{abi.CallSuspend, abi.CallResume}, abi.Call(e.Size)) {
			suspended[e.Addr] = abi.Call(e.Size) == abi.CallSuspend
		}
	}
	ending = "In the end:\n"
	for _, a := range t.actors[abi.MainActor:] {
		var e abi.Entry
		if a.last != 0 {
			e = t.steps[a.last].entries[0]
		}
		var doing string
		switch blocked := e.Op == abi.OpCall && abi.Result(e.Value) == abi.Interrupted; {
		case e.Op == abi.OpGoexit:
			continue
		case suspended[a.process]:
			doing = "is suspended"
		case t.verdict == Livelock && !(blocked && t.last()-a.last > 1000):
			doing = "gets no further"
		case blocked:
			doing = "waits in " + t.call(e)
		default:
			doing = "waits in Go's runtime"
		}
		if waits = append(waits, a.name+" "+doing); len(waits) <= 12 {
			ending += fmt.Sprintf("  %s %s\n%s", a.name, doing, t.quote(t.locate(e.PC)))
		}
	}
	if len(waits) > 12 {
		ending += fmt.Sprintf("  and so do %d more\n", len(waits)-12)
	}
	return waits, ending
}
