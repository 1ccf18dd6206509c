package explore

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/sched"
)

// An actor spins if it comes back to the same place with the same stack, has
// changed nothing on the way, and nothing that it looked at has changed. Another
// round would be the same again, so it takes no step until something does change.
// That keeps it from starving others, and makes the schedules of a spin lock finite.

type spin struct {
	spinning bool
	forced   bool // it was made to go on nevertheless
	looks    int
	looked   [24]look
}

type look struct {
	pc, object abi.Addr
	stack      uint64 // a hash, or 0
}

// anyCall stands for all that a kernel call may change.
const anyCall abi.Addr = 1

// object returns what e looks at or changes, to the word.
func object(e *abi.Entry) abi.Addr {
	if e.Op == abi.OpCall || e.Op == abi.OpTimeout || e.Op == abi.OpGoexit {
		return anyCall
	}
	return e.Addr &^ 7
}

// watch decides whether a, which has just been held, spins.
func (a *actor) watch(h *sched.Hart) {
	now := look{pc: a.next.PC, object: object(&a.next)}
	if a.next.Op == abi.OpCall && !polls(abi.Call(a.next.Size)) || a.next.Op == abi.OpTimeout || a.next.Op == abi.OpSync || a.next.Op == abi.OpLibrary {
		return
	}
	for i := range a.looked[:a.looks] {
		if before := &a.looked[i]; before.pc == now.pc && before.object == now.object {
			now.stack = hashStack(h)
			a.spinning = now.stack != 0 && now.stack == before.stack
			*before = now
			return
		}
	}
	if a.next.Op != abi.OpRead && a.next.Op != abi.OpWrite { // those are too many to hash at first sight
		now.stack = hashStack(h)
	}
	if a.looks == len(a.looked) || a.next.Size > 8 && a.next.Op != abi.OpCall && !a.looksAtRange() {
		a.looks = 0
		return
	}
	a.looked[a.looks] = now
	a.looks++
}

// looksAtRange notes all but the first word of a's next access, if there is room.
func (a *actor) looksAtRange() bool {
	for word := object(&a.next) + 8; word < a.next.Addr+abi.Addr(a.next.Size); word += 8 {
		if a.looks+1 == len(a.looked) {
			return false
		}
		a.looked[a.looks] = look{object: word}
		a.looks++
	}
	return true
}

// polls reports whether a call can be one that only looks.
func polls(c abi.Call) bool {
	switch c {
	case abi.CallTryWait, abi.CallInspect, abi.CallState, abi.CallReadyList, abi.CallTryLock, abi.CallInspectMutex, abi.CallPriority:
		return true
	}
	return false
}

// The runtime's g starts with the bounds of its stack.
type stackBounds struct{ low, high abi.Addr }

func stackOf(h *sched.Hart) (s stackBounds) {
	vm.Load(abi.Addr(h.Frame.X[riscv64.G]), &s)
	return s
}

// hashStack covers all that the goroutine keeps across the call that it is
// making, since Go keeps nothing in registers. It is 0 if that is too much.
func hashStack(h *sched.Hart) uint64 {
	sp, top := abi.Addr(h.Frame.X[riscv64.SP]), stackOf(h).high
	if top-sp > abi.PageSize {
		return 0
	}
	hash := h.Frame.X[riscv64.A0]
	for sp < top {
		w := vm.Window(sp, uint64(top-sp), false)
		if len(w) < 8 {
			return 0
		}
		for at, end := vm.Touch(sp, false), len(w)&^7; end > 0; at, end = at+8, end-8 {
			hash = (hash<<5 | hash>>59 ^ *riscv64.At[uint64](at)) * abi.MixStep
		}
		sp += abi.Addr(len(w))
	}
	return hash | 1
}

// progress records that a has done something that a mere spinner does not.
func (a *actor) progress() {
	if a.forced {
		note(abi.NoteNotSpinning)
	}
	a.looks, a.forced, run.futile = 0, false, 0
}

// changed lets those go on who looked at any of the words from one to another.
func changed(by *actor, from, to abi.Addr) {
	for _, s := range living() {
		a := s.actor()
		for i := 0; i < a.looks && a != by; i++ {
			if word := a.looked[i].object; from <= word && word <= to {
				step.stirred = step.stirred || a.spinning
				a.looks, a.spinning, a.forced = 0, false, false
			}
		}
	}
}
