package harts

import "pvos/internal/abi"

// A stepIndex counts the steps of a run from 1; 0 is none.
type stepIndex int32

// A step is what one mover did between two choices.
type step struct {
	mover   abi.Mover
	able    abi.MoverSet // who could have taken it
	meeting bool
	first   entryIndex
	touches []touch
}

// A touch is a step's use of a word of the kernel, or of one of the things below.
type touch struct {
	thing abi.Addr
	how   use
	lock  lockUse
}

// A hart's IPI is the thing that has its number. All of user mode's memory is
// one thing, since the explorer does not see what a program does with it. But
// those who meet are taken to share it only through the kernel.
const (
	theClock abi.Addr = abi.MaxHarts + iota
	userMemory
)

// A use is a way to touch a thing. Plain writes conflict only with peeks: against
// anything else they are ordered by a lock, or are a race.
type use uint8

const (
	reads use = iota
	writes
	peeks
	writesPlainly
	uses
)

var conflicts = [uses][uses]bool{
	reads:         {writes: true},
	writes:        {reads: true, writes: true, peeks: true},
	peeks:         {writes: true, writesPlainly: true},
	writesPlainly: {peeks: true},
}

// commute reports whether two steps of different movers have the same effect in either order.
func commute(a, b []touch) bool {
	for _, x := range a {
		for _, y := range b {
			if x.thing == y.thing && conflicts[x.how][y.how] {
				return false
			}
		}
	}
	return true
}

func (r *run) findSteps() {
	var locks ledger
	var all []touch
	var inSyscall [abi.Movers]bool // which may use the program's memory at any point
	for i, e := range r.entries {
		from, lock := len(all), locks.see(i, e)
		add := func(thing abi.Addr, how use) { all = append(all, touch{thing, how, lock}) }
		switch self := abi.Addr(e.Mover); e.Op {
		case abi.TurnStep:
			r.steps = append(r.steps, step{mover: e.Mover, able: abi.MoverSet(e.Value), meeting: e.Size == abi.InMeeting, first: i})
			if inSyscall[e.Mover] {
				add(userMemory, writes)
			}
		case abi.TurnWrite:
			for b := range abi.Addr(min(e.Size, 8)) { // what is longer is never peeked at
				add(e.Addr+b, writesPlainly)
			}
		case abi.TurnPeek:
			add(e.Addr, peeks)
		case abi.TurnLoad, abi.TurnStore, abi.TurnUpdate:
			if e.Op == abi.TurnLoad || lock == looksAt {
				add(e.Addr, reads)
			} else {
				add(e.Addr, writes)
			}
		case abi.TurnSpun:
			if lock == noLock {
				add(e.Addr, reads)
				add(self, reads)
			}
		case abi.TurnIPI:
			add(e.Addr, writes)
		case abi.TurnClearIPI:
			add(self, writes)
		case abi.TurnPending:
			add(self, reads)
			add(theClock, reads)
		case abi.TurnTime:
			add(theClock, reads)
		case abi.TurnTick:
			add(theClock, writes)
		case abi.TurnUser:
			if r.met {
				add(userMemory, reads)
			} else {
				add(userMemory, writes)
			}
		case abi.TurnTrap:
			inSyscall[e.Mover] = e.Size == abi.IsSyscall && (!r.met || e.Before == abi.SysFutex)
		case abi.TurnReturn, abi.TurnSleep:
			inSyscall[e.Mover] = false
		}
		if n := len(r.steps); n > 0 {
			s := &r.steps[n-1]
			s.touches = all[from-len(s.touches) : len(all) : len(all)]
		}
	}
}
