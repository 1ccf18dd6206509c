// Package script is what a kernel lab's checks are written with. A script has
// processes make kernel calls, one after another or at the same time. After each
// step, all that a program can see must be what a model of the rules shows.
//
// The rules of the kernel's own calls are in calls.go.
package script

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"syscall"
	"time"

	"pvos/internal/abi"
	"pvos/labs/judge"
	"pvos/sys"
)

// A Topic is what a script's calls are about. Its own work keeps clear of that.
type Topic uint8

// The topics.
const (
	Semaphores Topic = iota
	Sleeps           // and semaphores, as something else to wait for
	Mutexes
)

// A Game is one run of a script.
type Game struct {
	*rand.Rand // for the script's choices

	whims   *rand.Rand // for the game's own
	topic   Topic
	sems    [Objects]sys.Sem
	mutexes [Objects]sys.Mutex
	players [cast]player
	history []string

	// Every state that the kernel may be in. A timer can come due at any moment,
	// and of calls at the same time either may count as first.
	models []Model
}

type player struct {
	process sys.Process
	thread  uintptr // its number for Linux's calls
	gate    sys.Sem
	call    Call // its last
	meets   int  // how many make their calls with that one; 0 outside a meeting
	ticks   int  // time limits that may run out in that meeting
	result  Result
}

// Play runs a script n times, each as a case for the explorer, with other choices.
// Now and then a waiter is suspended for a step, which must make no difference.
func Play(topic Topic, n int, script func(g *Game, i int)) {
	judge.Cases(n, func(i int) {
		g := &Game{Rand: rand.New(rand.NewPCG(judge.Seed(), uint64(i))), topic: topic, models: []Model{{}}}
		g.whims = rand.New(rand.NewPCG(uint64(i), judge.Seed()))
		script(g, i)
		g.end()
	})
}

// Pick returns one of some choices.
func Pick[V any](g *Game, choices ...V) V { return choices[g.IntN(len(choices))] }

// Exists reports whether o has been created, and not deleted since.
func (g *Game) Exists(o Object) bool { return g.models[0].exists[o] }

// Awaited reports whether anyone waits for o.
func (g *Game) Awaited(o Object) bool {
	return slices.ContainsFunc(g.models, func(m Model) bool { return len(m.Queue(o)) > 0 })
}

// Free reports whether p can make a call: it is not blocked, and has not exited.
func (g *Game) Free(p Who) bool {
	return g.players[p].result != Blocked && !g.players[p].call.exits()
}

// Anyone returns one of the processes up to last that is Free, or Main if none is.
func (g *Game) Anyone(last Who) Who {
	var free []Who
	for p := A; p <= last; p++ {
		if g.Free(p) {
			free = append(free, p)
		}
	}
	if len(free) == 0 {
		return Main
	}
	return Pick(g, free...)
}

// Do has p make calls, one at a time, as long as it is Free.
func (g *Game) Do(p Who, calls ...Call) {
	for _, c := range calls {
		g.step(false, Move{p, c})
	}
}

// A Move is a process's call.
type Move struct {
	Who  Who
	Call Call
}

// Makes returns the move in which p makes a call.
func (p Who) Makes(c Call) Move { return Move{p, c} }

// Make makes moves, one after another.
func (g *Game) Make(moves ...Move) {
	for _, move := range moves {
		g.step(false, move)
	}
}

// Meet has processes make their calls at the same time, on a hart each. If any
// wait has a time limit, that may end meanwhile. The explorer spends its
// schedules here, so a script has one meeting, as its last step.
func (g *Game) Meet(moves ...Move) { g.step(true, moves...) }

// Elapse lets every time limit pass.
func (g *Game) Elapse() {
	if !timed(g.models) {
		return
	}
	g.history = append(g.history, "the time limits pass")
	sys.Delay(20 * time.Microsecond)
	g.models = slices.DeleteFunc(outcomes(g.models, nil), func(m Model) bool { return m.timed != [cast]bool{} })
	g.compare()
}

// timed reports whether a time limit is running in any of the states.
func timed(models []Model) bool {
	return slices.ContainsFunc(models, func(m Model) bool { return m.timed != [cast]bool{} })
}

// ticksAmong returns 1 if a time limit can run out during the moves, even one that they end.
func ticksAmong(from []Model, moves []Move) int {
	if timed(from) || slices.ContainsFunc(moves, func(move Move) bool { return timed(outcomes(from, []Move{move})) }) {
		return 1
	}
	return 0
}

func (g *Game) step(meeting bool, moves ...Move) {
	if slices.ContainsFunc(moves, func(move Move) bool { return !g.Free(move.Who) }) {
		return
	}
	var words []string
	for _, move := range moves {
		g.start(move.Who)
		words = append(words, move.Who.String()+": "+move.Call.Name)
	}
	line, suspended := strings.Join(words, abi.AtOnce), Main
	if !meeting {
		suspended = g.someWaiter()
	}
	if suspended != Main {
		line += ", while " + suspended.String() + " is suspended"
		g.suspend(suspended)
	}
	g.history = append(g.history, line)
	ticks := ticksAmong(g.models, moves)
	g.models = outcomes(g.models, moves)
	for _, move := range moves {
		p := &g.players[move.Who]
		if p.call, p.result = move.Call, Blocked; meeting {
			p.meets, p.ticks = len(moves), ticks
		}
		if move.Who == Main {
			p.result = p.call.Real(g)
		} else {
			g.release(p)
		}
	}
	if suspended != Main {
		judge.Rest()
		g.resume(suspended)
	}
	g.compare()
}

// someWaiter mostly returns Main, and else one who is blocked, unless a time limit is running.
func (g *Game) someWaiter() Who {
	line := g.models[0].line
	if line == "" || timed(g.models) || g.whims.IntN(4) != 0 {
		return Main
	}
	return Who(strings.IndexByte(letters, line[g.whims.IntN(len(line))]))
}

// outcomes returns the states that some can lead to, by the moves in any order
// and any timeouts among them.
func outcomes(from []Model, moves []Move) (all []Model) {
	var walk func(m Model, moves []Move)
	walk = func(m Model, moves []Move) {
		if len(moves) == 0 && slices.Contains(all, m) {
			return
		} else if len(moves) == 0 {
			all = append(all, m)
		}
		for i, move := range moves {
			next := m
			next.Results[move.Who] = Returned
			move.Call.Rule(&next, move.Who)
			walk(next, slices.Delete(slices.Clone(moves), i, i+1))
		}
		for p := range cast {
			if m.timed[p] {
				next := m
				next.Wake(p, TimedOut)
				walk(next, moves)
			}
		}
	}
	for _, m := range from {
		walk(m, moves)
	}
	return all
}

// start gives who its process, unless it has one.
func (g *Game) start(who Who) {
	p := &g.players[who]
	if who == Main || p.process != (sys.Process{}) {
		return
	}
	if g.topic != Semaphores {
		p.gate = sys.CreateSem(who.String()+"'s turn", 0)
	}
	for i := range g.models {
		g.models[i].alive[who] = true
	}
	p.process = judge.Spawn(who.String(), func() {
		p.thread, _, _ = syscall.RawSyscall(abi.SysGettid, 0, 0, 0)
		for {
			if g.topic == Semaphores {
				sys.Sleep()
			} else {
				p.gate.Wait()
			}
			if p.meets > 0 {
				judge.Meet(p.meets, p.ticks)
			}
			if p.result, p.meets = p.call.Real(g), 0; p.call.exits() {
				return
			}
			judge.Part()
		}
	})
	judge.Rest()
}

func (g *Game) release(p *player) {
	if g.topic == Semaphores {
		sys.Wakeup(p.process)
	} else {
		p.gate.Signal()
	}
}

// look returns what can be seen once everyone has come to rest.
func (g *Game) look() (v view) {
	judge.Rest()
	for who := range cast {
		p := &g.players[who]
		switch v.results[who] = p.result; {
		case !g.models[0].alive[who]:
		case g.topic == Sleeps:
			v.bits[who].waiting, v.bits[who].wakeupWaiting = p.process.Bits()
		case g.topic == Mutexes:
			_, v.priorities[who] = p.process.Priority()
		}
	}
	for o := range Objects {
		if g.Exists(o) && g.topic != Mutexes {
			count, queue := g.sems[o].Inspect()
			v.counts[o], v.queues[o] = count, names(queue)
		} else if g.Exists(o) {
			if owner, queue := g.mutexes[o].Inspect(); owner != (sys.Process{}) {
				v.owners[o], v.queues[o] = owner.String(), names(queue)
			}
		}
	}
	return v
}

// compare keeps the models that agree with the kernel, and fails if none does.
func (g *Game) compare() {
	seen := g.look()
	for again := timed(g.models); again; { // a timer may have come due in the middle of the look
		before := seen
		seen = g.look()
		again = seen != before
	}
	var nearest []string
	given := ""
	if len(g.models) > 1 {
		given = ", given what became of the other calls"
	}
	g.models = slices.DeleteFunc(g.models, func(m Model) bool {
		due := m.shows(g.topic, &seen)
		if due == seen {
			return false
		}
		if faults := g.faults(&seen, &due); nearest == nil || len(faults) < len(nearest) {
			nearest = faults
		}
		return true
	})
	if len(g.models) == 0 {
		judge.Require(false, "%s%s%s", nearest[0]+given, abi.AfterCalls, strings.Join(g.history, abi.ThenCall))
	}
}

// faults puts the differences between two views into words.
func (g *Game) faults(seen, due *view) (all []string) {
	add := func(differs bool, format string, args ...any) {
		if differs {
			all = append(all, fmt.Sprintf(format, args...))
		}
	}
	for p := range cast {
		is, should := "has "+seen.results[p], "have "+due.results[p]
		if seen.results[p] == Blocked {
			is = "still waits"
		} else if due.results[p] == Blocked {
			should = "still wait"
		}
		add(seen.results[p] != due.results[p], "%v's %s %s, and should %s", p, g.players[p].call.Name, is, should)
	}
	for p := range cast {
		add(seen.bits[p] != due.bits[p], "%v's bits are %+v, and should be %+v", p, seen.bits[p], due.bits[p])
		add(seen.priorities[p] != due.priorities[p], "%v runs at priority %d, and should at %d", p, seen.priorities[p], due.priorities[p])
	}
	order := ""
	if g.topic == Mutexes {
		order = ": by effective priority, and among equals by arrival"
	}
	for o := range Objects {
		add(seen.counts[o] != due.counts[o], "the count of %v is %d, and should be %d", o, seen.counts[o], due.counts[o])
		add(seen.owners[o] != due.owners[o], "the owner of %v is %q, and should be %q", o, seen.owners[o], due.owners[o])
		add(seen.queues[o] != due.queues[o], "the queue of %v is [%s], and should be [%s]%s", o, seen.queues[o], due.queues[o], order)
	}
	return all
}

// end turns every waiter away, and has all exit.
func (g *Game) end() {
	for o := range Objects {
		if g.Exists(o) {
			g.Do(Main, Delete(o))
		}
	}
	for who := A; who < cast; who++ {
		if g.models[0].sleeps(who) {
			g.Do(Main, Wakeup(who))
		}
	}
	for who := A; who < cast; who++ {
		if p := &g.players[who]; g.models[0].alive[who] {
			p.call = Exit()
			g.release(p)
		}
	}
	judge.Join()
	for _, p := range g.players {
		if p.gate != (sys.Sem{}) {
			p.gate.Delete()
		}
	}
}
