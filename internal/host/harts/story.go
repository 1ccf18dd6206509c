package harts

import (
	"cmp"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
)

// A weight is how much an entry says. A table that is too long loses the lightest.
type weight uint8

const (
	untold  weight = iota
	minor          // a lock or a write that is not what went wrong
	earlier        // a call that led up to it
	major          // on the same object as what went wrong, a switch, or a student's own lock
	vital
)

// The most of each in a table.
const (
	usualRows    = 28
	earlierCalls = 6
	callsAlone   = 16 // if no episode is told in full
)

// table tells the episodes in which the vital entries lie in full, and of those
// before only which process made which call.
func (s *scene) table(vitals []entryIndex, harts int, style explore.Style) string {
	weights := map[entryIndex]weight{}
	objects := map[object]bool{}
	for _, i := range vitals {
		if e := s.log[i]; e.Addr >= abi.RAMBase && e.Op != abi.TurnCall && e.Op != abi.TurnTrap {
			objects[s.objectOf(i)] = true
		}
	}
	for _, ep := range s.episodes {
		if s.isCall(ep) && !s.hidden(style, ep.first()) || ep.hart == abi.Clock {
			weights[ep.first()] = earlier
		}
		if !slices.ContainsFunc(vitals, func(i entryIndex) bool { return s.within[i] == ep }) {
			continue
		}
		for _, i := range ep.entries {
			weights[i] = s.weigh(i, objects)
		}
		if op := s.log[ep.first()].Op; op == abi.TurnCall || op == abi.TurnTrap {
			weights[ep.first()] = vital
		}
	}
	for _, i := range vitals {
		if op := s.log[i].Op; op != abi.TurnLocking || s.ending != abi.TurnsPanic {
			weights[i] = vital
		}
	}

	var told []entryIndex
	for i, w := range weights {
		if w > untold && s.action(i) != "" {
			told = append(told, i)
		}
	}
	slices.Sort(told)
	told = slices.CompactFunc(told, func(a, b entryIndex) bool { // a read just before the write of x++ is one row too many
		return s.log[a].Mover == s.log[b].Mover && s.action(a) == s.action(b) && weights[a] < vital && weights[b] < vital
	})
	mostEarlier := earlierCalls
	if len(vitals) == 0 {
		mostEarlier = callsAlone
	}
	rows := cmp.Or(style.Rows, usualRows)
	drop := func(w weight, excess int) {
		told = slices.DeleteFunc(told, func(i entryIndex) bool {
			if weights[i] != w || excess <= 0 {
				return false
			}
			excess--
			return true
		})
	}
	count := func(w weight) int {
		return len(slices.DeleteFunc(slices.Clone(told), func(i entryIndex) bool { return weights[i] != w }))
	}
	calls := count(earlier)
	drop(earlier, calls-mostEarlier)
	if len(told) > rows {
		drop(minor, count(minor)) // all, or a lock would be freed that was never taken
	}
	drop(earlier, len(told)-rows)
	drop(major, len(told)-max(rows, usualRows)) // the mistake may be the first of them
	return s.draw(told, count(earlier) < calls, harts, cmp.Or(style.Width, explore.DefaultWidth))
}

func (s *scene) hidden(style explore.Style, call entryIndex) bool {
	return style.Hide != nil && style.Hide(s.image.Locate(s.log[call].PC-1))
}

// An object is one SCB, one TCB, or RL.
type object struct {
	table string
	index int
}

func (s *scene) objectOf(i entryIndex) object {
	f := s.variables.at(s.log[i].Addr, 1)
	return object{f.table, f.index}
}

// worthTelling are the fields whose writes a story has even if they are not what went wrong.
var worthTelling = []string{".Count", ".Head", ".Place", ".Owner", ".waiting", ".wakeupWaiting", ".asleep", ".Suspended", ".inherited"}

func (s *scene) weigh(i entryIndex, objects map[object]bool) weight {
	switch e := s.log[i]; e.Op {
	case abi.TurnSave, abi.TurnResume, abi.TurnIPI, abi.TurnSleep, abi.TurnSpin:
		return major
	case abi.TurnReturn:
		if !slices.ContainsFunc(s.within[i].entries, func(j entryIndex) bool { return s.log[j].Op == abi.TurnResume }) {
			return major
		}
	case abi.TurnWrite, abi.TurnStore, abi.TurnUpdate:
		name := s.label(i).name
		locks := s.lockUses[i] == takes || s.lockUses[i] == frees
		if !locks && !slices.Contains(worthTelling, path.Ext(name)) {
			return untold
		} else if o := s.objectOf(i); objects[o] || o.table == "sem.Table" || locks && s.writtenForALab(i) || path.Ext(name) == ".Place" && isPoke(s.log[s.within[i].first()]) {
			return major
		}
		return minor
	}
	return untold
}

// lockRoutine matches .lockProcess and .Unlock, but not .Block.
var lockRoutine = regexp.MustCompile(`^\.(un)?lock|Lock|Unlock`)

// writtenForALab reports whether a student's own line takes or frees the lock, and not a routine that it calls.
func (s *scene) writtenForALab(i entryIndex) bool {
	for _, f := range s.frames(i) {
		if f.Yours || !isPlumbing(f) && !lockRoutine.MatchString(path.Ext(f.Func)) {
			return f.Yours
		}
	}
	return false
}

// site returns the program's line for an entry that opens an episode. A call that
// a lab adds is made only by its checks, whose lines say nothing.
func (s *scene) site(i entryIndex) image.Location {
	if e := s.log[i]; e.PC != 0 && !isAdded(e) {
		if at := s.image.Locate(e.PC - 1); at.Own {
			return at
		}
	}
	return image.Location{}
}

// draw makes the table. It is cut if earlier calls are left out.
func (s *scene) draw(told []entryIndex, cut bool, harts, width int) string {
	var t explore.Table
	lanes := map[abi.Mover]int{}
	for m := range abi.Mover(harts) {
		// Of many harts, those that have no part are left out.
		if harts <= 3 || slices.ContainsFunc(told, func(i entryIndex) bool { return s.log[i].Mover == m }) {
			lanes[m], t.Heads = len(t.Heads), append(t.Heads, explore.Head{Name: fmt.Sprint("hart ", m)})
		}
	}
	if cut {
		t.Rows = append(t.Rows, explore.Row{Action: "…"})
	}
	for _, i := range told {
		e, at := s.log[i], image.Location{}
		switch e.Op {
		case abi.TurnCall, abi.TurnTrap:
			at = s.site(i)
		case abi.TurnTick, abi.TurnReturn:
		default:
			at = s.place(i)
		}
		row := explore.Row{Lane: lanes[e.Mover], Action: s.action(i)}
		if at.File != "" {
			row.Place, row.Source = fmt.Sprintf("%s:%d", display.Text(path.Base(at.File)), at.Line), s.source(at)
			const forColumns, leastSource = 56, 20
			row.Source = explore.Clip(row.Source, max(width-forColumns, leastSource))
		}
		t.Rows = append(t.Rows, row)
	}
	return t.Draw(width)
}

func (s *scene) source(at image.Location) string {
	if text := strings.Join(strings.Fields(s.image.Source(at)), " "); text != "" {
		return display.Text(text)
	}
	return ""
}
