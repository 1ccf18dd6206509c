// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"fmt"
	"math"
	"slices"

	barrier "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"once": judge.Generated(func(s *judge.Scene) { play(s, s.Between(1, min(s.Moves, 7)), 1) }),
		"pair": judge.Generated(func(s *judge.Scene) { play(s, 2, s.Moves) }),
		"rounds": judge.Generated(func(s *judge.Scene) {
			if s.Large {
				large(s)
			} else if s.Lasting {
				lasting(s)
			} else {
				play(s, judge.Pick(s, 3, 3, 3, 3, 4, 4, 5, 1), s.Moves)
			}
		}),
	})
}

// large has many go through some rounds, and then groups of the sizes around 8, 16 and 32.
func large(s *judge.Scene) {
	const room = 1400 // for semaphores, since none of the barriers is ever deleted
	sweeps := s.Swells
	if s.Pace, s.Swells = judge.Rush, false; !sweeps {
		const few = 16
		s.Moves = 2 * few
		if play(s, few, 2); s.Semaphores() > 2*few { // each may have several, and the kernel's would run out
			s.Many = min(s.Many, 110)
		}
	}
	s.Moves = 3 * s.Many
	play(s, s.Many, 3)
	for around := 8; sweeps && around <= 32; around *= 2 {
		for n := around - 1; n <= around+2 && s.Semaphores() < room; n++ {
			s.Moves = 2 * n
			play(s, n, 2)
		}
	}
}

// lasting has groups of four sizes go through many rounds, while one waits at a barrier for two.
func lasting(s *judge.Scene) {
	defer s.Aside(func() func() {
		g := newGroup(s, 2, 0)
		s.Do("idler", g.wait(0))
		return func() { s.Do("ann", g.wait(0)) }
	})()
	moves := s.Moves
	for _, part := range []struct{ n, tenths int }{{1, 2}, {2, 10}, {s.Between(3, 5), 5}, {20, 6400 / moves}} {
		s.Moves = moves * part.tenths / 10
		play(s, part.n, math.MaxInt)
	}
}

type group struct {
	*barrier.Barrier
	watch *judge.Object
	first int   // the number of its first process
	calls []int // how many each has been given
}

func newGroup(s *judge.Scene, n, first int) *group {
	return &group{barrier.New(n), judge.Watch(s, fmt.Sprintf("New(%d)", n), rounds{n: n}), first, make([]int, n)}
}

func (g *group) wait(round int) *judge.Call { return g.watch.Plain("Wait", g.Wait).With(round) }

// play has n processes go through at most so many rounds. A second barrier has
// processes of its own.
func play(s *judge.Scene, n, most int) {
	first := 0
	groups := judge.Some(s, func() *group {
		if first > 0 {
			n = min(s.Between(2, 3), max(n, 2), 8-first)
		}
		g := newGroup(s, n, first)
		first += n
		return g
	})
	// come sends one who is at most ahead rounds in front of the slowest.
	come := func(g *group, ahead int) {
		i := s.Intn(len(g.calls))
		for slowest := slices.Min(g.calls); g.calls[i] > slowest+ahead; {
			i = (i + 1) % len(g.calls)
		}
		if g.calls[i] < most {
			s.Do(judge.Name(g.first+i), g.wait(g.calls[i]))
			g.calls[i]++
		}
	}
	s.Play(func() { come(judge.Pick(s, groups...), s.Intn(3)) }, func() bool {
		for _, g := range groups {
			if slices.Min(g.calls) < slices.Max(g.calls) {
				come(g, 0)
				return true
			}
		}
		return false
	})
}
