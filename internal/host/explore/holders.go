package explore

import (
	"slices"
	"strings"

	"pvos/internal/abi"
)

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
	if r := abi.Result(e.Value); e.Op == abi.OpCall && (r == abi.OK || r == abi.Interrupted) {
		switch abi.Call(e.Size) {
		case abi.CallLock, abi.CallLockFor, abi.CallTryLock:
			return abi.SyncLock
		case abi.CallUnlock:
			return abi.SyncUnlock
		}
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

// waitsForGo reports whether anybody is left waiting for a lock of Go's.
func (t *teller) waitsForGo() bool {
	return slices.ContainsFunc(t.unfinished(), func(id abi.Actor) bool {
		e := t.lastStep(id).first()
		return e.Op == abi.OpSync && lockOperation(e) != abi.SyncAny
	})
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
