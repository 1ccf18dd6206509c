package harts

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/explore"
	"pvos/internal/host/image"
	"pvos/internal/host/report"
)

// An account is what went wrong in a scene.
type account struct {
	*scene
	message string
	ending  strings.Builder
	vitals  []entryIndex // the entries that the table must have
}

func explain(img *image.Image, r *run, harts int, style explore.Style) explore.Explanation {
	a := &account{scene: newScene(img, r)}
	switch {
	case r.verdict == explore.Race:
		a.collision()
	case r.ending == misused, r.ending == abi.TurnsSpinning && r.misuse != nil && !slices.ContainsFunc(a.lastOf(), a.spins):
		// In the second case it is the audit that spins, which is not logged.
		a.misusedLock()
	case r.ending == abi.TurnsSpinning:
		a.ring()
	case r.ending == abi.TurnsEndless:
		a.endless()
	case r.ending == abi.TurnsPanic:
		a.kernelPanic()
	default:
		a.programFailure()
	}
	e := explore.Explanation{Message: a.message, Table: a.table(a.vitals, harts, style), Ending: a.ending.String()}
	e.Story = strings.TrimPrefix(e.Table+"\n"+e.Ending, "\n")
	return e
}

func (a *account) printf(format string, args ...any) { fmt.Fprintf(&a.ending, format, args...) }

// line prints a place in the source, with what stands there.
func (a *account) line(at image.Location) {
	if at.File != "" {
		a.printf("      %s:%d:  %s\n", display.Text(at.File), at.Line, a.source(at))
	}
}

// doing says whose an entry is, such as "hart 0 (alice: Wait(mutex))".
func (a *account) doing(i entryIndex) string {
	return fmt.Sprintf("hart %d (%s)", a.log[i].Mover, a.opening(a.within[i]))
}

// heldAt returns the names of the locks that an entry's hart holds then.
func (a *account) heldAt(at entryIndex) (names []string) {
	var locks ledger
	for i, e := range a.entries {
		if i == at {
			break
		}
		locks.see(i, e)
	}
	for _, h := range locks.held[a.log[at].Mover] {
		names = append(names, a.label(h.at).name)
	}
	return names
}

func (a *account) collision() {
	first, second := a.race.first, a.race.second
	a.vitals = []entryIndex{first, second}
	// One may be of a whole struct, and the other of a field.
	what := slices.MaxFunc([]label{a.label(first), a.label(second)}, func(x, y label) int { return len(x.name) - len(y.name) })
	a.message = fmt.Sprintf("data race in the kernel on %s: hart %d %s at %v, and hart %d %s at %v", what.inFull(),
		a.log[first].Mover, a.verb(first), a.place(first), a.log[second].Mover, a.verb(second), a.place(second))
	a.printf("No lock orders these two accesses to %s:\n", what)
	for _, i := range a.vitals {
		a.printf("  %s %s it, holding %s\n", a.doing(i), a.verb(i), cmp.Or(strings.Join(a.heldAt(i), " and "), "no lock"))
		a.line(a.place(i))
	}
}

func (a *account) misusedLock() {
	taken, then := a.misuse.first, a.misuse.second
	a.vitals = []entryIndex{then}
	hart := a.log[then].Mover
	switch op := a.log[then].Op; {
	case taken == 0:
		a.message = fmt.Sprintf("hart %d frees %s, which it does not hold, at %v", hart, a.label(then).inFull(), a.place(then))
		a.printf("Another hart that held it would no longer be alone.\n")
	case op == abi.TurnLocking:
		a.message = fmt.Sprintf("lock order: hart %d goes for %s while it holds %s, at %v", hart, a.label(then), a.label(taken), a.place(then))
		a.printf("A hart that takes the two in the kernel's order could wait for this one for ever.\n")
	default:
		a.message = fmt.Sprintf("hart %d still holds %s as it leaves the kernel; it took it at %v", hart, a.label(taken).inFull(), a.place(taken))
		a.printf("Nobody will ever free it, so the next hart that needs it spins for ever.\n")
	}
	if taken != 0 {
		a.vitals = append(a.vitals, taken)
		a.line(a.place(taken))
	}
}

// lastOf returns each hart's last entry.
func (a *account) lastOf() (lasts []entryIndex) {
	for m := range abi.Clock {
		for _, ep := range slices.Backward(a.episodes) {
			if ep.hart == m {
				lasts = append(lasts, ep.last())
				break
			}
		}
	}
	return lasts
}

// lastEvents returns the start of the last call, of any that is still under way, and of
// whatever else the harts have done for a process, or towards sleep, since it began.
func (a *account) lastEvents() (starts []entryIndex) {
	var last *episode
	for _, ep := range a.episodes {
		if a.isCall(ep) || a.isTimeout(ep) {
			last = ep
		}
	}
	for _, ep := range a.episodes {
		first, end := a.log[ep.first()], a.log[ep.last()].Op
		works := ep.process != 0 && ep.call && abi.Call(first.Size) != abi.CallMeet || isPoke(first)
		underWay := a.isCall(ep) && end != abi.TurnReturn && end != abi.TurnSleep && a.locksAnObject(ep)
		if underWay || last != nil && ep.last() > last.first() && (works || end == abi.TurnSleep) {
			starts = append(starts, ep.first())
		}
	}
	const most = 4
	return starts[:min(len(starts), most)]
}

// lastCrossing returns the starts of the last two calls that were in the kernel at
// once. A schedule that has been shrunk has few that do not matter.
func (a *account) lastCrossing() (starts []entryIndex) {
	var latest [abi.Movers]*episode
	for _, ep := range a.episodes {
		if !a.isCall(ep) {
			continue
		}
		for _, other := range latest {
			if other != nil && other.last() > ep.first() && a.shareLock(other, ep) {
				starts = []entryIndex{other.first(), ep.first()}
			}
		}
		latest[ep.hart] = ep
	}
	return starts
}

// shareLock reports whether two episodes take one lock, other than RL's.
func (a *account) shareLock(x, y *episode) bool {
	return slices.ContainsFunc(x.entries, func(i entryIndex) bool {
		return a.lockUses[i] == takes && a.label(i).table != "sched.RL" &&
			slices.ContainsFunc(y.entries, func(j entryIndex) bool { return a.log[j].Addr == a.log[i].Addr })
	})
}

func (a *account) spins(i entryIndex) bool {
	return a.log[i].Op == abi.TurnSpin || a.log[i].Op == abi.TurnLocking
}

func (a *account) ring() {
	var spins []string
	a.printf("No hart can go on:\n")
	for _, i := range a.lastOf() {
		e := a.log[i]
		if !a.spins(i) {
			continue
		}
		a.vitals = append(a.vitals, i)
		spins = append(spins, fmt.Sprintf("hart %d on %s", e.Mover, a.label(i)))
		a.printf("  %s spins on %s\n", a.doing(i), a.label(i).inFull())
		a.line(a.place(i))
		if _, taken, held := a.locks.holder(e.Addr); held {
			a.vitals = append(a.vitals, taken)
			kept := "holds it"
			if op := a.log[a.within[taken].last()].Op; op == abi.TurnReturn || op == abi.TurnSleep {
				kept = "took it, and left the kernel without freeing it"
			}
			a.printf("    %s %s\n", a.doing(taken), kept)
			a.line(a.place(taken))
		}
	}
	a.message = "livelock in the kernel: harts spin for ever: " + strings.Join(spins, ", ")
}

// faultLine returns the kernel's line at which the machine stopped.
func (a *account) faultLine() (at image.Location, cause string) {
	if a.fault == nil {
		return at, ""
	}
	trace := a.image.Unwind(a.fault.PC, a.fault.RA, a.fault.Stack)
	return a.pick(trace.Frames), trace.Cause
}

func (a *account) endless() {
	at, _ := a.faultLine()
	if lasts := a.lastOf(); len(lasts) > 0 {
		last := slices.Max(lasts)
		if a.vitals = []entryIndex{a.within[last].first()}; a.fault == nil {
			at = a.place(last)
		}
		const enough = 100 // entries of the loop
		a.within[last].entries = a.within[last].entries[:min(len(a.within[last].entries), enough)]
	}
	a.message = fmt.Sprintf("livelock in the kernel: a loop at %v never ends", at)
	a.printf("The kernel runs with interrupts off, so nothing can end it:\n")
	a.line(at)
}

func (a *account) kernelPanic() {
	at, cause := a.faultLine()
	a.message = report.PanicMessage(a.messages, cause)
	a.vitals = a.lastEvents()
	// The audit looks at what the harts have left behind, so its own line says nothing.
	if strings.Contains(a.message, "audit: ") {
		a.printf("That must never be so when the harts have finished their work in the kernel.\n")
		if strings.HasSuffix(a.message, abi.IsReady) {
			a.readied()
		}
		a.gap()
		return
	}
	if len(a.episodes) > 0 {
		a.vitals = append(a.vitals, slices.Max(a.lastOf()))
	}
	a.printf("The kernel stopped here:\n")
	a.line(at)
}

// readied tells of the last time that a thread was made ready.
func (a *account) readied() {
	for _, ep := range slices.Backward(a.episodes) {
		for _, i := range slices.Backward(ep.entries) {
			if l := a.label(i); a.log[i].Op == abi.TurnWrite && l.path == ".Place" && a.value(i, l.field) == " = Ready" {
				a.vitals = append(a.vitals, i)
				a.printf("%s was the last to make one ready:\n", a.doing(i))
				a.line(a.place(i))
				return
			}
		}
	}
}

// gap tells of the last time that a student's line freed a lock in mid-call, and
// another hart had it before the call took it again.
func (a *account) gap() {
	for _, ep := range slices.Backward(a.episodes) {
		for _, freed := range ep.entries {
			if a.lockUses[freed] != frees || !a.writtenForALab(freed) {
				continue
			}
			other := a.nextTaking(freed)
			again := other
			for again != 0 && a.within[again] != ep {
				again = a.nextTaking(again)
			}
			if again != other && again != 0 {
				a.vitals = append(a.vitals, freed, other, again)
				a.printf("%s freed %s in mid-call, and %s had it meanwhile:\n", a.doing(freed), a.label(freed), a.doing(other))
				a.line(a.place(freed))
				return
			}
		}
	}
}

// nextTaking returns the next entry that takes the lock of entry after, or 0.
func (a *account) nextTaking(after entryIndex) entryIndex {
	for i := range a.entries {
		if i > after && a.lockUses[i] == takes && a.log[i].Addr == a.log[after].Addr {
			return i
		}
	}
	return 0
}

func (a *account) programFailure() {
	a.vitals = a.lastCrossing()
	complaint, _, _ := strings.Cut(strings.TrimSpace(a.stderr), "\n")
	switch {
	case a.verdict == explore.Deadlock:
		a.message = "deadlock: nothing can ever run again"
		a.blocked()
	case complaint != "":
		a.message = display.Text(complaint)
	case len(a.messages) > 0:
		a.message = display.Text(a.messages[0])
	case a.verdict == explore.Failed:
		a.message = "the test fails"
	default:
		a.message = fmt.Sprintf("the program exits with status %d before main returns", a.status)
	}
}

// blocked lists the calls that never returned.
func (a *account) blocked() {
	last := map[abi.Handle]*episode{}
	for _, ep := range a.episodes {
		if c := abi.Call(a.log[ep.first()].Size); ep.call && c != abi.CallContinue {
			last[ep.process] = ep
		}
	}
	a.printf("These calls never return:\n")
	for _, ep := range a.episodes {
		if last[ep.process] == ep && ep.process != 0 && abi.Call(a.log[ep.first()].Size) != abi.CallExit {
			a.printf("  %s\n", a.opening(ep))
			a.line(a.site(ep.first()))
		}
	}
}
