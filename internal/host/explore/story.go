package explore

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"pvos/internal/abi"
	"pvos/internal/host/display"
)

// A row of a story is one thing that one actor does.
type row struct {
	actor  abi.Actor
	action string
	pc     abi.Addr
}

// The most that a story shows.
const (
	mostRows    = 40
	mostColumns = 7
	mostWidth   = 28
)

// story tells the steps that concern more than one actor, in a column for each.
func (t teller) story() string {
	end := t.storyEnd()
	if t.verdict == Livelock {
		end = min(end, 2000)
	}
	rows := t.rows(end)
	if t.verdict == Livelock {
		rows = untilRepeated(rows)
	}
	skipped := max(len(rows)-mostRows, 0)
	var columns []abi.Actor
	for i, r := range slices.Backward(rows) {
		if i < skipped {
			break
		} else if slices.Contains(columns, r.actor) {
			continue
		} else if len(columns) == mostColumns {
			skipped = i + 1
			break
		}
		columns = append(columns, r.actor)
	}
	slices.Sort(columns)

	table := [][]string{make([]string, len(columns)+1)}
	for c, a := range columns {
		table[0][c] = t.actors[a].name
	}
	for _, r := range rows[skipped:] {
		cells := make([]string, len(columns)+1)
		cells[slices.Index(columns, r.actor)] = r.action
		if at := t.locate(r.pc); at.Own {
			cells[len(columns)] = fmt.Sprintf("%s:%d  %s", filepath.Base(at.File), at.Line, clip(t.source(at), 60))
		}
		table = append(table, cells)
	}
	return layOut(table, skipped)
}

func clip(s string, width int) string {
	if utf8.RuneCountInString(s) <= width {
		return s
	}
	return string([]rune(s)[:width-1]) + "…"
}

func layOut(table [][]string, skipped int) string {
	if len(table) == 1 {
		return ""
	}
	last := len(table[0]) - 1
	widths, rule := make([]int, last), make([]string, last+1)
	for _, cells := range table {
		for c := range widths {
			cells[c] = clip(cells[c], mostWidth)
			widths[c] = max(widths[c], utf8.RuneCountInString(cells[c]))
			rule[c] = strings.Repeat("-", widths[c])
		}
	}
	var b strings.Builder
	for i, cells := range slices.Insert(table, 1, rule) {
		line := "  "
		for c, width := range widths {
			line += fmt.Sprintf("%-*s | ", width, cells[c])
		}
		b.WriteString(strings.TrimRight(line+cells[last], " ") + "\n")
		if i == 1 && skipped > 0 {
			fmt.Fprintf(&b, "  (%d earlier steps are left out; -replay with -table or -trace shows more)\n", skipped)
		}
	}
	return b.String()
}

// untilRepeated cuts an endless story where it has had nothing new for a while.
func untilRepeated(rows []row) []row {
	type place struct {
		actor abi.Actor
		pc    abi.Addr
	}
	seen, end := map[place]bool{}, 0
	var kept []row
	for _, r := range rows {
		if p := (place{r.actor, r.pc}); !seen[p] {
			seen[p], end = true, len(kept)+1
		} else if len(kept) >= end+4 {
			continue
		}
		kept = append(kept, r)
	}
	return kept
}

// rows picks the steps up to end that are worth telling.
func (t teller) rows(end stepIndex) (rows []row) {
	// Memory is of interest if someone changes it after a second actor has come to it.
	firstUser, shared, contested := map[thing]abi.Actor{}, map[thing]bool{}, map[thing]bool{}
	for _, s := range t.steps[:min(t.last(), end+1000)+1] {
		for _, x := range s.touches {
			if first, ok := firstUser[x.thing]; !ok {
				firstUser[x.thing] = s.actor
			} else if first != s.actor {
				shared[x.thing] = true
			}
			if shared[x.thing] && (x.writes || !x.plain) {
				contested[x.thing] = true
			}
		}
	}
	for _, race := range t.races {
		contested[race.first.thing] = true
	}

	for i, s := range t.steps[:end+1] {
		for n, e := range s.entries {
			memory := slices.ContainsFunc(s.touches, func(x touch) bool { return x.bytes != 0 && int(x.entry) == n && (contested[x.thing] || !x.plain) })
			if e.Op == 0 || e.Op > abi.OpExit || e.Op <= abi.OpSpinLock && !memory || n > 0 && e.Op == abi.OpSync {
				continue
			}
			if e.Op == abi.OpWrite && e.Size > 1 && e.Value == 0 && t.firstWrites[e.Addr] == e.PC {
				continue // a new variable is zeroed
			}
			rows = addRow(rows, row{e.Actor, t.action(e, &t.steps[i]), e.PC})
		}
	}
	return rows
}

// addRow appends r, unless it only repeats or continues the last row.
func addRow(rows []row, r row) []row {
	if r.action == "" {
		return rows
	}
	if n := len(rows) - 1; n >= 0 && rows[n].actor == r.actor && rows[n].pc == r.pc {
		if child, ok := strings.CutPrefix(r.action, "spawns "); ok {
			first, _, _ := strings.Cut(rows[n].action, " … ")
			rows[n].action = first + " … " + child
			return rows
		} else if rows[n] == r || rows[n].action+": waits" == r.action {
			rows[n] = r
			return rows
		}
	}
	return append(rows, r)
}

func (t teller) action(e abi.Entry, s *step) string {
	var woken []string
	blocks := false
	for _, x := range s.entries {
		if name := t.actors[min(int(x.Actor), len(t.actors)-1)].name; x.Op == abi.OpWoken && !slices.Contains(woken, name) {
			woken = append(woken, name)
		}
		blocks = blocks || x.Op == abi.OpDisabled && x.Actor == s.actor
	}
	var text string
	switch e.Op {
	case abi.OpRead, abi.OpLoad:
		return t.access("reads", e)
	case abi.OpWrite, abi.OpStore:
		return t.access("writes", e)
	case abi.OpUpdate:
		return t.access("updates", e)
	case abi.OpTSL, abi.OpSpinLock:
		if e.Flags&abi.Changed != 0 {
			return "TSL: gets the lock"
		}
		return "TSL: it is taken"
	case abi.OpTimeout:
		if e.Addr != 0 {
			return "times out on " + t.sem(e.Addr)
		}
		return "its delay ends"
	case abi.OpRemark:
		return display.Name(t.remarks[e.Value])
	case abi.OpGoexit:
		return "ends"
	case abi.OpExit:
		return "exits"
	case abi.OpCall:
		switch c := abi.Call(e.Size); {
		case c == abi.CallClaim:
			return "spawns " + strings.Join(woken, ", ")
		case c == abi.CallTryWait && abi.Result(e.Value) != abi.OK:
			return t.call(e) + ": no"
		}
		text, blocks = t.call(e), abi.Result(e.Value) == abi.Interrupted && abi.Call(e.Size) != abi.CallDelay
	default:
		text = t.callee(e)
	}
	switch {
	case text == "":
	case blocks:
		text += ": waits"
	case len(woken) > 0:
		text += ": wakes " + strings.Join(woken, ", ")
	}
	return text
}

// access says what was read or written, with the value if it looks like a small number.
func (t teller) access(verb string, e abi.Entry) string {
	width := int(e.Size)
	if width == 1 {
		width = t.program.AccessWidth(e.PC, e.Op == abi.OpWrite)
	}
	name, number := t.variable(e), ""
	if shift := 64 - 8*width; width > 0 && width <= 8 && e.Flags&abi.OfMap == 0 && (e.Size == 1 || e.Op > abi.OpWrite) {
		if v := int64(e.Value) << shift >> shift; -1<<30 < v && v < 1<<30 {
			number = fmt.Sprint(v)
		}
	}
	if name != "" && number != "" {
		return fmt.Sprintf("%s %s = %s", verb, name, number)
	}
	return strings.TrimSpace(verb + " " + name + number)
}

func (t teller) sem(handle abi.Addr) string { return cmp.Or(t.names[handle], "?") }

var callNames = map[abi.Call]string{
	abi.CallWait: "WAIT", abi.CallSignal: "SIGNAL", abi.CallTryWait: "TryWait", abi.CallWaitFor: "WaitFor",
	abi.CallDeleteSem: "DELETE_SEM", abi.CallInspect: "Inspect", abi.CallSleep: "SLEEP", abi.CallWakeup: "WAKEUP",
	abi.CallSuspend: "SUSPEND", abi.CallResume: "RESUME", abi.CallYield: "Yield", abi.CallDelay: "Delay",
	abi.CallJoin: "Join", abi.CallState: "State", abi.CallReadyList: "ReadyList",
}

func (t teller) call(e abi.Entry) string {
	switch c := abi.Call(e.Size); c {
	case abi.CallWait, abi.CallSignal, abi.CallTryWait, abi.CallWaitFor, abi.CallDeleteSem, abi.CallInspect:
		return callNames[c] + "(" + t.sem(e.Addr) + ")"
	case abi.CallWakeup, abi.CallSuspend, abi.CallResume, abi.CallJoin, abi.CallState:
		if a, ok := t.byProc[e.Addr]; ok {
			return callNames[c] + "(" + t.actors[a].name + ")"
		}
	}
	return callNames[abi.Call(e.Size)]
}

var channelOps = map[string]string{
	"chansend1": "sends", "selectnbsend": "tries to send", "chanrecv1": "receives", "chanrecv2": "receives",
	"selectnbrecv": "tries to receive", "closechan": "closes", "chanlen": "len", "selectgo": "select",
}

// callee names the function of Go's that the program called.
func (t teller) callee(e abi.Entry) string {
	if e.Actor == abi.ClockActor {
		return "fire"
	}
	fn, ok := t.program.Callee(e.PC)
	if !ok {
		return "synchronizes"
	}
	name, _, _ := strings.Cut(fn.Name[strings.LastIndex(fn.Name, ".")+1:], "-")
	return cmp.Or(channelOps[name], name)
}
