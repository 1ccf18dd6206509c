package script

import (
	"math"
	"time"

	"pvos/labs/judge"
	"pvos/sys"
)

// The scripts of a lab in which WAIT and SIGNAL are written. Each has as many
// cases as its check must have schedules, or with a meeting a tenth at most.

// Counts never blocks: it takes and frees passes of two semaphores.
func Counts() {
	Play(Semaphores, 8, func(g *Game, i int) {
		passes := [2]int{[]int{1, 2, 3, 50, 1 << 8, 1 << 15, 1 << 16, 1 << 30}[i], g.IntN(3)}
		g.Do(Main, CreateSem(S, passes[S]), CreateSem(T, passes[T]))
		for move := range 10 {
			if s := Pick(g, S, S, T); passes[s] > 0 && (move < 3 || g.IntN(2) == 0) {
				passes[s]--
				g.Do(A, Wait(s))
			} else {
				passes[s]++
				g.Do(A, Signal(s))
			}
		}
	})
}

// wander makes random calls on two semaphores, with so many of each kind in a pack.
func wander(g *Game, moves int, pack ...func(Object) Call) {
	for range moves {
		s := Pick(g, S, S, T)
		if p := g.Anyone(D); p != Main {
			g.Do(p, Pick(g, pack...)(s))
		} else {
			g.Do(Main, Signal(s), Signal(s))
		}
	}
}

// Queues has up to four waiters on two semaphores, and newcomers. Neither a
// priority nor a suspension gives or costs a place in a queue.
func Queues() {
	Play(Semaphores, 24, func(g *Game, i int) {
		g.Do(Main, CreateSem(S, i%3), CreateSem(T, 0))
		if i%8 == 7 {
			for p := A; p <= C; p++ {
				g.Do(p, SetPriority([]int{0, 5, -3}[p-A]), Wait(T))
			}
			g.Do(Main, Signal(T).While(A))
		}
		wander(g, 2+i, Wait, Wait, WaitLong, Signal, Signal, TryWait)
	})
}

// Refusals uses a stale handle against each state of its SCB, and the highest count.
func Refusals() {
	counts := []int{0, 1, 3, math.MaxInt32 - 1, math.MaxInt32}
	Play(Semaphores, len(counts)+4, func(g *Game, i int) {
		g.Do(Main, CreateSem(S, i%2), Delete(S))
		if i < len(counts) {
			g.Do(Main, CreateSem(T, counts[i]))
		} else if waiters := Who(i - len(counts)); waiters > 0 {
			g.Do(Main, CreateSem(T, 0))
			for p := range waiters {
				g.Do(B+p, Wait(T))
			}
		}
		g.Do(A, Wait(S), Signal(S), WaitFor(S), Wait(U), Signal(U)) // U was never created
		g.Do(A, Signal(T), Signal(T), Wait(T), Signal(T))
	})
}

// Timeouts has waiters leave from anywhere in a queue, and the timer signal.
func Timeouts() {
	const scripts = 16
	counts := []int{0, math.MaxInt32 - 1, -5}
	Play(Semaphores, scripts+len(counts), func(g *Game, i int) {
		if i >= scripts {
			ticks(counts[i-scripts])
			return
		}
		g.Do(Main, CreateSem(S, i%4/3), CreateSem(T, 0))
		if i%4 == 2 {
			g.Make(E.Makes(WaitLong(S)), D.Makes(WaitFor(S))) // which must not wait for the longer limit
			g.Elapse()
		}
		for range 1 + i/6 {
			wander(g, 1+i%6, Wait, WaitFor, WaitFor, WaitFor, Signal)
			g.Elapse()
		}
		wander(g, 3, Wait, Signal)
	})
}

// ticks has the timer signal a semaphore, whose count starts below 0 if some are to wait for it.
func ticks(count int) {
	const period, least = time.Millisecond, 3
	s := sys.CreateSem("s", max(count, 0))
	for p := A; int(p) <= -count; p++ {
		judge.Spawn(p.String(), func() { s.WaitFor(sys.Forever) })
	}
	judge.Rest()
	start := time.Now()
	s.SignalEvery(period)
	due := min(count+least, math.MaxInt32)
	for range 8 { // a schedule may have the clock leap, and then the signals come late
		sys.Delay(least*period + period/2)
		judge.Rest()
		if got, _ := s.Inspect(); got >= due {
			break
		}
	}
	s.SignalEvery(0)
	most := int(time.Since(start) / period)
	got, _ := s.Inspect()
	judge.Require(due <= got && got <= count+most,
		"the timer has signalled s %d times, and its count has gone from %d to %d", most, count, got)
	s.Delete()
	judge.Join()
}

// A meeting is what is done first, and then at the same time.
type meeting struct {
	count       int // of each semaphore
	first, then []Move
}

// meet has a case for each meeting, and for each of some that need no model.
func meet(all []meeting, more ...func()) {
	Play(Semaphores, len(all)+len(more), func(g *Game, i int) {
		if i >= len(all) {
			more[i-len(all)]()
			return
		}
		g.Do(Main, CreateSem(S, all[i].count), CreateSem(T, all[i].count))
		g.Make(all[i].first...)
		g.Meet(all[i].then...)
	})
}

// OneSemaphore has two calls meet on it, in each state that makes a difference.
func OneSemaphore() { meet(onOne(), pulse, watched) }

// TwoSemaphores has calls meet that share nothing but RL.
func TwoSemaphores() { meet(onTwo()) }

// AnySemaphores has the meetings of both.
func AnySemaphores() { meet(append(onOne(), onTwo()...), pulse, watched) }

// pulse has the timer signal on one hart, while a process waits on another.
func pulse() {
	s := sys.CreateSem("s", 0)
	judge.Spawn("A", func() { judge.Meet(2, 1); s.Wait(); judge.Part() })
	judge.Spawn("B", func() { judge.Meet(2, 1); s.SignalEvery(time.Millisecond); judge.Part() })
	judge.Join()
	s.Delete()
}

// watched has one process signal, while another looks at the semaphore and then at its waiter.
func watched() {
	s := sys.CreateSem("s", 0)
	waiter := judge.Spawn("C", s.Wait)
	judge.Rest()
	judge.Spawn("A", func() { judge.Meet(2, 0); s.Signal(); judge.Part() })
	judge.Spawn("B", func() {
		judge.Meet(2, 0)
		count, _ := s.Inspect()
		judge.Require(count < 0 || waiter.State() != sys.Waiting, "during A's Signal(s), B saw that C had left the queue, and then that C still waited: that was not one step")
		judge.Part()
	})
	judge.Join()
	s.Delete()
}

func onOne() []meeting {
	pair := func(a, b func(Object) Call) []Move { return []Move{{A, a(S)}, {B, b(S)}} }
	waiter := []Move{{C, Wait(S)}}
	renew := func(count int) Call { return Delete(S).Then(CreateSem(U, count)) } // in the same SCB
	twice := func(s Object) Call { return Signal(s).Then(Signal(s)) }
	return []meeting{
		{0, nil, pair(Wait, Signal)},
		{2, nil, pair(Wait, Wait)},
		{1, nil, pair(Wait, Wait)},
		{0, nil, pair(Wait, Wait)},
		{1, nil, pair(Wait, Signal)},
		{0, nil, pair(Signal, Signal)},
		{math.MaxInt32 - 1, nil, pair(Signal, Signal)},
		{math.MaxInt32, nil, pair(Signal, Signal)},
		{math.MaxInt32, nil, pair(Signal, Wait)},
		{0, waiter, pair(Signal, Signal)},
		{0, waiter, pair(Signal, Wait)},
		{0, nil, pair(Wait, Delete)},
		{1, nil, pair(Wait, Delete)},
		{0, nil, pair(Signal, Delete)},
		{0, waiter, pair(Signal, Delete)},
		{0, nil, []Move{{A, Wait(S)}, {B, renew(0)}}},
		{0, nil, []Move{{A, Wait(S)}, {B, renew(1)}}},
		{0, nil, []Move{{A, Signal(S)}, {B, renew(0)}}},
		{0, nil, []Move{{A, Signal(S)}, {B, renew(0).Then(Wait(U))}}},
		{0, nil, pair(WaitFor, Signal)},
		{0, []Move{{C, WaitFor(S)}}, []Move{{A, Signal(S)}}},
		{0, waiter, []Move{{A, Signal(S)}, {B, Look(C)}}},
		{0, waiter, []Move{{A, Signal(S)}, {B, Poke(C)}}},
		{0, nil, []Move{{A, Wait(S)}, {B, Poke(A)}}},
		{0, []Move{{C, Wait(S).Last()}}, []Move{{A, Signal(S)}}},
		{0, waiter, pair(Wait, Delete)},
		{0, waiter, pair(Wait, twice)},
		{0, []Move{{C, Wait(S)}, {D, Wait(S)}}, pair(Signal, Signal)},
		{0, []Move{{C, WaitFor(S)}, {D, Wait(S)}}, []Move{{A, Signal(S)}}},
	}
}

func onTwo() []meeting {
	return []meeting{ // the short ones first, since they leave their schedules to the rest
		{1, nil, []Move{{A, Wait(S)}, {B, Wait(T)}}},
		{0, nil, []Move{{A, Signal(S)}, {B, Signal(T)}}},
		{0, []Move{{C, Wait(S)}, {D, Wait(T)}}, []Move{{A, Signal(S)}, {B, Signal(T)}}},
		{0, []Move{{C, Wait(S)}}, []Move{{A, Signal(S)}, {B, Wait(T)}}},
		{0, nil, []Move{{A, Wait(S)}, {B, Wait(T)}}},
		{0, []Move{{C, Wait(S)}}, []Move{{A, Signal(S)}}},
		{0, []Move{{C, Wait(S)}, {D, Wait(T)}}, []Move{{A, Signal(S).Then(Signal(T))}}},
	}
}
