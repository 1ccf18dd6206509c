package explore

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/image"
	"pvos/internal/host/subject"
)

// A Wait is how an actor was left at the end of a run.
type Wait struct {
	Who   string
	Doing string // completes a sentence about Who, such as "waits in WAIT(mutex)"
	At    image.Location
}

func (w Wait) String() string {
	if !w.At.Own {
		return w.Who + " " + w.Doing
	}
	return fmt.Sprintf("%s %s, at %v", w.Who, w.Doing, w.At)
}

// unfinished returns the actors that have not ended, but for those of Go's runtime
// and the one that package testing waits in.
func (t *teller) unfinished() (ids []abi.Actor) {
	for id, a := range t.actors {
		servant := a.born != nil && a.born.Flags&abi.OfRuntime != 0 || t.setup.tests && abi.Actor(id) == abi.MainActor
		if abi.Actor(id) != abi.ClockActor && !a.ended && !servant {
			ids = append(ids, abi.Actor(id))
		}
	}
	return ids
}

// lastStep returns the step at which an actor was left. A Cond's Wait blocks in its
// Unlock, which is a step of its own.
func (t *teller) lastStep(id abi.Actor) *step {
	last := t.actors[id].last
	if last == 0 {
		return &step{entries: []abi.Entry{{}}}
	}
	if e := t.steps[last].first(); e.Flags&abi.Blocks != 0 && (e.Sync == abi.SyncUnlock || e.Sync == abi.SyncRUnlock) {
		for i := last - 1; i > 0; i-- {
			if s := &t.steps[i]; s.actor == id && s.first().Sync == abi.SyncCondWait {
				return s
			}
		}
	}
	return &t.steps[last]
}

// waits says how each of the actors was left.
func (t *teller) waits(ids []abi.Actor) (waits []Wait) {
	stuck := t.stuck()
	for _, id := range ids {
		a, s := t.actors[id], t.lastStep(id)
		w := Wait{Who: t.name(id), At: t.locate(s.first().PC)}
		switch {
		case a.suspended:
			w.Doing = "is suspended"
		case t.endless() && !slices.Contains(stuck, id) && !a.awaitsTest && !(a.blocked && isCall(s.first(), abi.CallJoin)):
			w.Doing = "gets no further"
		case !a.blocked:
			w.Doing = "can go on"
		default:
			w.Doing = t.waitsFor(id, s)
		}
		waits = append(waits, w)
	}
	hidden := func(w Wait) bool { return t.Hide != nil && !t.shown(w.At) }
	if shown := slices.DeleteFunc(slices.Clone(waits), hidden); len(shown) > 0 {
		return shown
	}
	return waits
}

// waitsFor describes the wait that began in step s.
func (t *teller) waitsFor(id abi.Actor, s *step) string {
	e := s.first()
	called := func(kind string) string {
		if name := t.variable(e); name != "" {
			return kind + " " + name
		}
		return "a " + kind
	}
	switch _, function := t.function(e); {
	case e.Op == abi.OpCall && abi.Result(e.Value) == abi.Interrupted:
		return "waits in " + t.call(e) + t.heldBy(id)
	case e.Op == abi.OpOnce:
		return "waits for the function of " + called("Once") + " to return"
	case e.Op != abi.OpSync:
		return "waits for a coroutine of iter.Pull"
	case e.Sync == abi.SyncPipe:
		return "waits for a pipe"
	case e.Flags&abi.InLibrary != 0:
		return "waits inside " + cmp.Or(function, "a library") + t.heldBy(id)
	case e.Flags&abi.OfSelect != 0:
		return "waits in a select" + t.channels(e)
	case e.Sync == abi.SyncNever:
		return "waits in an empty select"
	case e.Sync == abi.SyncSend && e.Addr == 0:
		return "waits to send on " + called("channel") + ", which is nil"
	case e.Sync == abi.SyncSend:
		return "waits to send on " + called("channel")
	case e.Sync == abi.SyncReceive && e.Addr == 0:
		return "waits to receive from " + called("channel") + ", which is nil"
	case e.Sync == abi.SyncReceive:
		return "waits to receive from " + called("channel")
	case e.Sync == abi.SyncLock:
		return "waits for " + called("mutex") + t.heldBy(id)
	case e.Sync == abi.SyncRLock:
		return "waits to read-lock " + called("mutex") + t.heldBy(id)
	case e.Sync == abi.SyncWait:
		return "waits for " + called("WaitGroup")
	case e.Sync == abi.SyncCondWait:
		return "waits for a signal of " + called("Cond")
	default:
		return "waits in " + cmp.Or(function, "a call")
	}
}

// channels names those of a select.
func (t *teller) channels(e abi.Entry) string {
	var names []string
	for _, s := range t.subjects.At(t.locate(e.PC), subject.Channel) {
		names = append(names, s.Text)
	}
	if names == nil {
		return ""
	}
	return " on " + strings.Join(names, " or ")
}

// inTheEnd lists waits. Those that do the same at the same place share an entry.
func (t *teller) inTheEnd(waits []Wait) string {
	const mostGroups, mostNames = 6, 3
	type group struct {
		doing string
		at    image.Location
	}
	var groups []group
	members := map[group][]string{}
	for _, w := range waits {
		g := group{w.Doing, w.At}
		if members[g] == nil {
			groups = append(groups, g)
		}
		members[g] = append(members[g], w.Who)
	}
	text, rest := "In the end:\n", len(waits)
	for _, g := range groups[:min(len(groups), mostGroups)] {
		who := strings.Join(members[g][:min(len(members[g]), mostNames)], ", ")
		if more := len(members[g]) - mostNames; more > 0 {
			who += fmt.Sprintf(" and %d more", more)
		}
		if rest -= len(members[g]); len(members[g]) > 1 {
			who = "each of " + who
		}
		text += t.sentence(1, who+" "+g.doing) + t.quote(g.at)
	}
	if rest > 0 {
		text += fmt.Sprintf("  and %d more have not ended\n", rest)
	}
	return text
}
