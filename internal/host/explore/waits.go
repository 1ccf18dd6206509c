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
		case t.endless() && !slices.Contains(stuck, id) && !(a.blocked && isCall(s.first(), abi.CallJoin)):
			w.Doing = "gets no further"
		case !a.blocked:
			w.Doing = "can go on"
		default:
			w.Doing = t.waitsFor(id, s)
		}
		waits = append(waits, w)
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
		return "waits for a pipe or a coroutine, after this line"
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

// A lock is a mutex of Go's, or the kernel's, as the run leaves it.
type lock struct {
	holders []abi.Actor // one, or the readers
	writers []abi.Actor // who wait
}

// locks replays the run's uses of them.
func (t *teller) locks() map[abi.Addr]*lock {
	if t.lockStates != nil {
		return t.lockStates
	}
	t.lockStates = map[abi.Addr]*lock{}
	waiting := map[abi.Actor]*lock{}
	without := func(all []abi.Actor, a abi.Actor) []abi.Actor { // any goroutine may unlock for another
		i := max(slices.Index(all, a), 0)
		return slices.Delete(all, min(i, len(all)), min(i+1, len(all)))
	}
	for _, s := range t.steps[1:] {
		for _, e := range s.entries {
			if l := waiting[e.Actor]; l != nil && (e.Op == abi.OpWoken || e.Op == abi.OpTimeout) {
				delete(waiting, e.Actor)
				if l.writers = slices.DeleteFunc(l.writers, func(a abi.Actor) bool { return a == e.Actor }); e.Op == abi.OpWoken {
					l.holders = append(l.holders, e.Actor)
				}
			}
			does := lockOperation(e)
			if does == abi.SyncAny {
				continue
			} else if t.lockStates[e.Addr] == nil {
				t.lockStates[e.Addr] = &lock{}
			}
			switch l := t.lockStates[e.Addr]; {
			case does == abi.SyncUnlock || does == abi.SyncRUnlock:
				l.holders = without(l.holders, e.Actor)
			case does == abi.SyncTryLock && len(l.holders) > 0, does == abi.SyncTryRLock && uint32(e.Value) != 0:
			case e.Flags&abi.Blocks == 0:
				l.holders = append(l.holders, e.Actor)
			case does == abi.SyncLock:
				l.writers = append(l.writers, e.Actor)
				fallthrough
			default:
				waiting[e.Actor] = l
			}
		}
	}
	return t.lockStates
}

// lockOperation returns what an entry does to a lock, or SyncAny.
func lockOperation(e abi.Entry) abi.Sync {
	if e.Op == abi.OpSync && abi.SyncLock <= e.Sync && e.Sync <= abi.SyncRUnlock {
		return e.Sync
	}
	return abi.SyncAny
}

// blockers returns those whom a blocked actor waits for, where that can be known.
// A reader may wait behind a writer who does not hold the lock yet.
func (t *teller) blockers(id abi.Actor) (ids []abi.Actor, behind bool) {
	if a := t.actors[id]; !a.blocked || a.ended {
		return nil, false
	}
	e := t.lastStep(id).first()
	if other, ok := t.joined(id); ok {
		return []abi.Actor{other}, false
	}
	switch does, l := lockOperation(e), t.locks()[e.Addr]; {
	case does == abi.SyncRLock && len(l.writers) > 0 && t.onlyRead(l.holders, e.Addr):
		return l.writers[:1], true
	case does == abi.SyncLock, does == abi.SyncRLock:
		return slices.Compact(slices.Sorted(slices.Values(l.holders))), false
	}
	return nil, false
}

// onlyRead reports whether a lock's holders took it for reading.
func (t *teller) onlyRead(holders []abi.Actor, at abi.Addr) bool {
	for _, s := range slices.Backward(t.steps[1:]) {
		if e := s.first(); e.Addr == at && slices.Contains(holders, s.actor) && (e.Sync == abi.SyncLock || e.Sync == abi.SyncRLock) {
			return e.Sync == abi.SyncRLock
		}
	}
	return true
}

// heldBy says who has the lock that an actor waits for, if it does.
func (t *teller) heldBy(id abi.Actor) string {
	ids, behind := t.blockers(id)
	if _, joins := t.joined(id); joins || len(ids) == 0 {
		return ""
	} else if behind {
		return ", behind the writer " + t.head(ids[0]).Name
	}
	var names []string
	for _, other := range ids {
		switch name := t.head(other).Name; {
		case other == id:
			names = append(names, "itself")
		case t.actors[other].ended:
			names = append(names, t.name(other)+", which has ended")
		default:
			names = append(names, name)
		}
	}
	return ", held by " + strings.Join(names, " and ")
}

// cycles tells of each ring of actors in which one waits for a lock that the next holds,
// or to join it.
func (t *teller) cycles() (text string) {
	seen := map[abi.Actor]bool{}
	var visit func(path []abi.Actor, id abi.Actor)
	visit = func(path []abi.Actor, id abi.Actor) {
		if start := slices.Index(path, id); start >= 0 {
			text += "This is a cycle:\n"
			for _, member := range path[start:] {
				text += t.sentence(1, t.name(member)+" "+t.waitsFor(member, t.lastStep(member)))
			}
		} else if !seen[id] {
			seen[id] = true
			next, _ := t.blockers(id)
			for _, other := range next {
				visit(append(path, id), other)
			}
		}
	}
	for _, id := range t.unfinished() {
		visit(nil, id)
	}
	return text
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
