package harts

import (
	"slices"

	"pvos/internal/abi"
)

// A holding is a lock that a hart has taken.
type holding struct {
	lock abi.Addr
	rank uint16
	at   entryIndex
}

// A ledger follows the kernel's locks through a log.
type ledger struct {
	locks map[abi.Addr]bool  // the words that are known for locks
	ranks [abi.Movers]uint16 // at which each last went for one; a lock's may differ from hart to hart
	held  [abi.Movers][]holding
}

// A lockUse is what an entry does to a lock.
type lockUse uint8

const (
	noLock lockUse = iota
	looksAt
	takes
	frees
)

func (l *ledger) see(i entryIndex, e *abi.TurnEntry) lockUse {
	switch e.Op {
	case abi.TurnLocking:
		if l.locks == nil {
			l.locks = map[abi.Addr]bool{}
		}
		l.locks[e.Addr], l.ranks[e.Mover] = true, e.Size
	case abi.TurnLoad, abi.TurnStore, abi.TurnUpdate, abi.TurnFutile, abi.TurnSpin, abi.TurnSpun:
		changes := e.Op == abi.TurnStore || e.Op == abi.TurnUpdate
		switch held := &l.held[e.Mover]; {
		case !l.locks[e.Addr]:
		case changes && e.Value == 0:
			*held = slices.DeleteFunc(*held, func(h holding) bool { return h.lock == e.Addr })
			return frees
		case changes && e.Before == 0:
			*held = append(*held, holding{e.Addr, l.ranks[e.Mover], i})
			return takes
		default:
			return looksAt
		}
	}
	return noLock
}

// holder returns who holds a lock, and since when.
func (l *ledger) holder(lock abi.Addr) (abi.Mover, entryIndex, bool) {
	for m, held := range l.held {
		for _, h := range held {
			if h.lock == lock {
				return abi.Mover(m), h.at, true
			}
		}
	}
	return 0, 0, false
}

// findMisuse finds a hart that goes for a lock against the lock order, or leaves
// the kernel or sleeps with one; or, with no first entry, frees one that it does not hold.
func (r *run) findMisuse() {
	var locks ledger
	for i, e := range r.entries {
		held := locks.held[e.Mover]
		for _, h := range held {
			if e.Op == abi.TurnLocking && e.Size <= h.rank || e.Op == abi.TurnReturn || e.Op == abi.TurnSleep {
				r.misuse = &clash{h.at, i}
				return
			}
		}
		if locks.see(i, e) == frees && len(locks.held[e.Mover]) == len(held) {
			r.misuse = &clash{0, i}
			return
		}
	}
}
