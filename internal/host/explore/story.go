package explore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/subject"
)

// An event is one thing that one actor does.
type event struct {
	entry abi.Entry
	step  *step
}

// A story looks at no more steps than mostTold, and at no more of an endless run than endlessTold.
const mostTold, endlessTold = 20_000, 2000

// table tells the steps up to end that concern more than one actor, and so many remarks.
func (t *teller) table(end stepIndex, remarks int) string {
	if t.endless() && t.verdict != Race {
		end = min(end, endlessTold)
	}
	events := slices.DeleteFunc(t.events(max(end-mostTold, 1), end), func(e event) bool {
		return e.entry.Op == abi.OpRemark && e.entry.Value >= uint64(remarks)
	})
	if t.endless() && t.verdict != Race {
		events = untilRepeated(events)
	}
	// Words are dear, so they are found only for the last events.
	var rows []Row
	var actors []abi.Actor // of each row
	for len(events) > 0 {
		e := events[len(events)-1]
		r := t.row(e)
		merged := len(rows) > 0 && actors[0] == e.entry.Actor && !isCounted(e.entry) && merge(r, &rows[0])
		if r.Action != "" && !merged {
			if len(rows) == t.Rows {
				break
			}
			rows, actors = slices.Insert(rows, 0, r), slices.Insert(actors, 0, e.entry.Actor)
		}
		events = events[:len(events)-1]
	}

	if t.Hide != nil && len(rows) > 0 {
		if e, ok := stalled(events, actors); ok {
			if r := t.row(e); r.Action != "" {
				rows, actors = slices.Insert(rows, 0, r, Row{Action: "…"}), slices.Insert(actors, 0, e.entry.Actor, actors[0])
			}
		}
	}

	table := Table{Rows: rows}
	lanes := slices.Compact(slices.Sorted(slices.Values(actors)))
	for _, a := range lanes {
		table.Heads = append(table.Heads, t.head(a))
	}
	for i, a := range actors {
		rows[i].Lane = slices.Index(lanes, a)
	}
	if len(events) > 0 {
		return t.sentence(1, "(earlier steps are left out; -replay with -table or -trace shows more)") + table.Draw(t.Width)
	}
	return table.Draw(t.Width)
}

func (t *teller) row(e event) Row {
	r := Row{Action: t.action(e.entry, e.step)}
	if at := t.locate(e.entry.PC); at.Own {
		r.Place, r.Source = shortPlace(at), t.source(at)
	}
	return r
}

// stalled returns the last of the events that were left out whose actor has done nothing
// since, though it is not blocked. A lab's checks would have remarked on the end of its call.
func stalled(left []event, told []abi.Actor) (event, bool) {
	later := slices.Clone(told)
	for _, e := range slices.Backward(left) {
		if slices.Contains(later, e.entry.Actor) {
			continue
		} else if e.entry.Op != abi.OpRemark && abi.Result(e.entry.Value) != abi.Interrupted {
			return e, true
		}
		later = append(later, e.entry.Actor)
	}
	return event{}, false
}

// isCounted reports whether it matters how often e was done.
func isCounted(e abi.Entry) bool { return isCall(e, abi.CallWait) || isCall(e, abi.CallSignal) }

// merge makes one row of two by the same actor, if the next only repeats or continues r.
func merge(r Row, next *Row) bool {
	verb, _, _ := strings.Cut(r.Action, " ")
	switch {
	case r.Place != next.Place:
		return false
	case (verb == "spawns" || verb == "starts") && strings.HasPrefix(next.Action, verb):
		last := next.Action[len(verb)+1:]
		if _, after, ok := strings.Cut(last, " … "); ok {
			last = after
		}
		next.Action = r.Action + " … " + strings.TrimPrefix(last, "goroutine ")
		return true
	}
	return r == *next || strings.HasPrefix(next.Action, r.Action+": ")
}

// untilRepeated cuts an endless story where it has had nothing new for a while.
func untilRepeated(events []event) (kept []event) {
	const repeats = 4
	type place struct {
		actor abi.Actor
		pc    abi.Addr
	}
	seen, end := map[place]bool{}, 0
	for _, e := range events {
		if p := (place{e.entry.Actor, e.entry.PC}); !seen[p] {
			seen[p], end = true, len(kept)+1
		} else if len(kept) >= end+repeats {
			continue
		}
		kept = append(kept, e)
	}
	return kept
}

// contested returns the things that someone changes after a second actor has come to them.
func (t *teller) contested(steps []step) map[thing]bool {
	firstUser, shared, contested := map[thing]abi.Actor{}, map[thing]bool{}, map[thing]bool{}
	for _, s := range steps {
		for _, x := range s.touches {
			if first, ok := firstUser[x.thing]; !ok {
				firstUser[x.thing] = s.actor
			} else if first != s.actor {
				shared[x.thing] = true
			}
			if shared[x.thing] && x.writes {
				contested[x.thing] = true
			}
		}
	}
	for _, race := range t.races {
		contested[race.first.thing] = true
	}
	return contested
}

// events picks what is worth telling of some steps.
func (t *teller) events(from, to stepIndex) (events []event) {
	const foresight = 1000 // steps
	contested := t.contested(t.steps[from : min(t.last(), to+foresight)+1])
	written, told := map[abi.Addr]bool{}, map[abi.Actor]bool{}
	for i := from; i <= to; i++ {
		s := &t.steps[i]
		matters := make([]bool, len(s.entries))
		for _, x := range s.touches {
			if x.bytes != 0 && (contested[x.thing] || !x.plain && s.entries[x.entry].Flags&abi.InLibrary == 0) {
				matters[x.entry] = true
			}
		}
		for n, e := range s.entries {
			actor, worthIt := e.Actor, n == 0
			switch {
			case e.Op == abi.OpRemark:
				events = append(events, event{e, s})
				continue
			case e.Op == abi.OpGoexit, e.Op == abi.OpExit, e.Actor == abi.ClockActor && n == 0:
				if t.Hide == nil && (told[actor] || e.Op == abi.OpTimer) && t.verdict != Race {
					events = append(events, event{e, s})
				}
				continue
			case e.Op == abi.OpBorn: // it is told of the goroutine's parent
				e.Actor, e.Value, worthIt = t.parentOf(s, n), uint64(actor), true
			case e.Op == 0, e.Op == abi.OpLibrary, e.Op == abi.OpGo, e.Sync == abi.SyncAdd && e.Inside != 0: // as in WaitGroup.Go
				continue
			case e.Op <= abi.OpSpinLock:
				zeroed := e.Op == abi.OpWrite && e.Size > 1 && e.Value == 0 && e.Flags&(abi.InLibrary|abi.OfMap) == 0 && !written[e.Addr]
				worthIt = matters[n] && !zeroed
				written[e.Addr] = written[e.Addr] || e.Op == abi.OpWrite
			}
			if worthIt && t.shown(t.locate(e.PC)) {
				events, told[e.Actor] = append(events, event{e, s}), true
			}
		}
	}
	return events
}

// parentOf returns who was running when the step's n-th entry, a birth, was logged.
func (t *teller) parentOf(s *step, n int) abi.Actor {
	for _, e := range slices.Backward(s.entries[:n]) {
		if e.Op == abi.OpWoken {
			return e.Actor
		}
	}
	return s.actor
}

func (t *teller) action(e abi.Entry, s *step) string {
	var woken []string
	for _, x := range s.entries {
		isNew := int(x.Actor) < len(t.actors) && t.actors[x.Actor].born != nil && t.actors[x.Actor].born.PC != 0 &&
			slices.ContainsFunc(s.entries, func(y abi.Entry) bool { return y.Op == abi.OpBorn && y.Actor == x.Actor })
		if name := t.head(x.Actor).Name; x.Op == abi.OpWoken && x.Actor != s.actor && !isNew && !slices.Contains(woken, name) {
			woken = append(woken, name)
		}
	}
	blocks := e.Flags&abi.Blocks != 0
	var text string
	switch e.Op {
	case abi.OpBorn:
		return "starts " + t.head(abi.Actor(e.Value)).Name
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
			return "times out on " + t.object(e.Addr)
		}
		return "its delay ends"
	case abi.OpRemark:
		return t.remark(e)
	case abi.OpGoexit:
		return "ends"
	case abi.OpExit:
		return "exits"
	case abi.OpCall:
		switch c := abi.Call(e.Size); {
		case c == abi.CallClaim:
			return "spawns " + strings.Join(woken, ", ")
		case (c == abi.CallTryWait || c == abi.CallTryLock) && abi.Result(e.Value) != abi.OK:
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
func (t *teller) access(verb string, e abi.Entry) string {
	if e.Flags&abi.InLibrary != 0 || !t.program.Frames(e.PC - 1)[0].Own {
		return t.callee(e)
	}
	width := int(e.Size)
	if width == 1 {
		width = t.program.AccessWidth(e.PC, e.Op == abi.OpWrite)
	}
	what := t.subject(e)
	name, number := what.Text, ""
	if shift := 64 - 8*width; what.Form != subject.Opaque && width > 0 && width <= 8 && e.Flags&abi.OfMap == 0 && (e.Size == 1 || e.Op > abi.OpWrite) {
		if v := int64(e.Value) << shift >> shift; what.Form == subject.Bool {
			number = fmt.Sprint(v != 0)
		} else if -1<<30 < v && v < 1<<30 {
			number = fmt.Sprint(v)
		}
	}
	if name != "" && number != "" {
		return fmt.Sprintf("%s %s = %s", verb, name, number)
	}
	if name == "" && e.Flags&abi.OfMap != 0 {
		name = "a map"
	} else if name == "" && slices.Contains(t.candidates(e), subject.Subject{Kind: subject.Write}) {
		return "" // it fills in a new object
	}
	return verb + " " + cmp.Or(name, "memory")
}

var callNames = map[abi.Call]string{
	abi.CallWait: "WAIT", abi.CallSignal: "SIGNAL", abi.CallTryWait: "TryWait", abi.CallWaitFor: "WaitFor",
	abi.CallDeleteSem: "DELETE_SEM", abi.CallInspect: "Inspect", abi.CallSleep: "SLEEP", abi.CallWakeup: "WAKEUP",
	abi.CallSuspend: "SUSPEND", abi.CallResume: "RESUME", abi.CallYield: "Yield", abi.CallDelay: "Delay",
	abi.CallJoin: "Join", abi.CallState: "State", abi.CallReadyList: "ReadyList",
	abi.CallLock: "Lock", abi.CallUnlock: "Unlock", abi.CallTryLock: "TryLock", abi.CallLockFor: "LockFor", abi.CallDeleteMutex: "Delete",
	abi.CallInspectMutex: "Inspect", abi.CallSignalEvery: "SignalEvery", abi.CallSetPriority: "SetPriority", abi.CallPriority: "Priority",
}

func (t *teller) call(e abi.Entry) string {
	switch c := abi.Call(e.Size); c {
	case abi.CallWait, abi.CallSignal, abi.CallTryWait, abi.CallWaitFor, abi.CallDeleteSem, abi.CallInspect, abi.CallSignalEvery,
		abi.CallLock, abi.CallUnlock, abi.CallTryLock, abi.CallLockFor, abi.CallDeleteMutex, abi.CallInspectMutex:
		return callNames[c] + "(" + t.object(e.Addr) + ")"
	case abi.CallSetPriority:
		return fmt.Sprintf("%s(%d)", callNames[c], int64(e.Addr))
	case abi.CallWakeup, abi.CallSuspend, abi.CallResume, abi.CallJoin, abi.CallState, abi.CallPriority:
		if a, ok := t.byProc[e.Addr]; ok {
			return callNames[c] + "(" + t.name(a) + ")"
		}
	}
	return callNames[abi.Call(e.Size)]
}

var channelOps = map[string]string{
	"chansend1": "sends on", "selectnbsend": "tries to send on", "chanrecv1": "receives from", "chanrecv2": "receives from",
	"selectnbrecv": "tries to receive from", "closechan": "closes", "chanlen": "takes len of",
}

// callee tells of a call of Go's runtime or a library, as the program wrote it if it can.
func (t *teller) callee(e abi.Entry) string {
	short, full := t.function(e)
	switch offered := t.candidates(e); {
	case e.Actor == abi.ClockActor && e.Addr != 0:
		return "SIGNAL(" + t.object(e.Addr) + ")"
	case e.Actor == abi.ClockActor:
		return "fires a timer"
	case short == "selectgo", short == "block":
		return "select"
	case channelOps[short] != "":
		return channelOps[short] + " " + cmp.Or(t.variable(e), "a channel")
	case short == "deferreturn":
		return "a deferred call"
	case short == "":
		return "synchronizes"
	case strings.Contains(t.variable(e), "("):
		return short
	case len(offered) > 0 && offered[0].Kind == subject.Call && !offered[0].Method, len(offered) == 0 && e.Flags&abi.InLibrary != 0:
		return full
	}
	return strings.TrimPrefix(t.variable(e)+"."+short, ".")
}
