package explore

import (
	"slices"

	"pvos/internal/abi"
)

// What Go's own means of synchronizing order, after its memory model. The log does
// not say which case a select took, or whether a try succeeded, so each orders all
// that it could. That can hide a race in one schedule, but never invents one.

var syncOrders = [...]order{
	abi.SyncAny: changing, abi.SyncCondWait: changing, abi.SyncPipe: changing,

	abi.SyncLock: afterChanges | afterLooks, abi.SyncTryLock: afterChanges | afterLooks, abi.SyncUnlock: asChange,
	abi.SyncRLock: afterChanges, abi.SyncTryRLock: afterChanges, abi.SyncRUnlock: asLook,

	abi.SyncDone: asChange, abi.SyncWait: afterChanges,

	abi.SyncSend: afterLooks | asChange, abi.SyncReceive: afterChanges | asLook, abi.SyncClose: asChange,

	abi.SyncLook: afterChanges, abi.SyncRange: afterChanges,

	abi.SyncAdd: 0, abi.SyncLen: 0, abi.SyncStop: 0, abi.SyncNever: 0,
}

// objectAt is the thing for a channel or lock. It is not its first word, which
// may be that of a struct that the program copies.
func objectAt(a abi.Addr) thing { return thing(a) | 1 }

// accessOrder returns what an access to memory orders.
func (p *parser) accessOrder(op abi.Op, writes, plain bool) order {
	switch {
	case plain:
		return 0
	case p.version1:
		return usualOrder(writes)
	case op == abi.OpStore:
		return asChange
	case writes, op == abi.OpUpdate: // even one that leaves the value as it was
		return afterChanges | asChange
	}
	return afterChanges
}

// sync touches the object of the step's n-th entry.
func (p *parser) sync(s *step, n int) {
	e := s.entries[n]
	t := touch{thing: objectAt(e.Addr), entry: uint32(n), writes: true, order: changing}
	if p.version1 || int(e.Sync) >= len(syncOrders) {
		s.touches = append(s.touches, t)
		return
	}
	t.order = syncOrders[e.Sync]
	switch e.Sync {
	case abi.SyncNever:
		return
	case abi.SyncRange:
		p.ranging[s.actor] = append(p.ranging[s.actor], e.Addr)
		t.writes = false
	case abi.SyncLook, abi.SyncLen:
		t.writes = false
	case abi.SyncLock, abi.SyncRLock:
		// A critical section that is one step affects others only by its accesses.
		t.writes = !slices.ContainsFunc(s.entries[n+1:], func(later abi.Entry) bool { return later.Op == abi.OpSync })
	case abi.SyncUnlock, abi.SyncRUnlock:
		t.writes = n == 0
	case abi.SyncAdd, abi.SyncWait:
		p.waitGroup(s, n)
	}
	s.touches = append(s.touches, t)
}

// waitGroup holds the program to the rule that an Add which starts from zero comes
// before the Wait. As in Go's race detector, that Add counts as a read of a word of
// the group, and the first Wait that blocks as a write.
func (p *parser) waitGroup(s *step, n int) {
	const word = 8 // after the state, which is the counter and then the waiters
	e := s.entries[n]
	counter, waiters := uint32(e.Value>>32), uint32(e.Value)
	if waits := e.Sync == abi.SyncWait; !waits && counter == 0 || waits && counter != 0 && waiters == 0 {
		s.touches = append(s.touches, touch{thing: thing(e.Addr + word), entry: uint32(n), writes: waits, plain: true, bytes: 1})
	}
}

// A once is a sync.Once. Where its function ended is not logged: at the latest,
// where its runner was when somebody first found it done.
type once struct {
	runner abi.Actor
	end    []stepIndex // the runner's last step then, and those that it had waited for
}

func (p *parser) do(s *step, e abi.Entry) {
	done := uint32(e.Value) == 1 && !p.version1
	o := p.once[e.Addr]
	switch {
	case o != nil && o.end != nil:
		s.hints = append(s.hints, o.end...)
	case o != nil:
		runner := p.actors[o.runner]
		end := append([]stepIndex{runner.last}, runner.causes...)
		if s.hints = append(s.hints, end...); done {
			o.end = end
		}
	case !done:
		p.once[e.Addr] = &once{runner: s.actor}
	}
	if done {
		s.touches = append(s.touches, touch{thing: objectAt(e.Addr), order: afterChanges})
	} else {
		s.touch(objectAt(e.Addr), true)
	}
}

// timer orders the setting of a timer before all later firings.
func (p *parser) timer(s *step, e abi.Entry) {
	t := touch{thing: timers, writes: true, order: asChange}
	if p.version1 {
		t.order = changing
	} else if e.Sync == abi.SyncStop {
		t.order = 0
	} else if s.actor == abi.ClockActor {
		t.order = afterChanges
	}
	s.touches = append(s.touches, t)
}
