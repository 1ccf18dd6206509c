// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"fmt"
	"math"

	buffer "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"order": judge.Generated(func(s *judge.Scene) {
			play(s, true, func(put bool) string {
				if put {
					return "producer"
				}
				return "consumer"
			})
		}),
		"capacity": judge.Generated(capacity),
		"crowd": judge.Generated(func(s *judge.Scene) {
			s.Pace = judge.Pick(s, judge.Pairs, judge.Bursts, judge.Rush)
			play(s, false, func(bool) string { return s.Anyone() })
		}),
	})
}

type pipe struct {
	*buffer.Buffer
	*judge.Scene
	watch            *judge.Object
	size, puts, gets int
}

func newPipe(s *judge.Scene, size int, loose bool) *pipe {
	return &pipe{Buffer: buffer.New(size), Scene: s, size: size, watch: judge.Watch(s, fmt.Sprintf("New(%d)", size), queue{capacity: size, loose: loose})}
}

// call returns a Put or a Get. Any int is an item, and may come twice.
func (p *pipe) call(put bool) *judge.Call {
	if !put {
		p.gets++
		return p.watch.Call("Get", func(*judge.Call) any { return p.Get() })
	}
	p.puts++
	item := p.puts
	if p.Moves > 4 && p.OneIn(4) {
		item = judge.Pick(p.Scene, 0, -1, item-1, math.MaxInt, math.MinInt)
	}
	return p.watch.Plain("Put", func() { p.Put(item) }, item)
}

func play(s *judge.Scene, loose bool, who func(put bool) string) {
	pipes := judge.Some(s, func() *pipe {
		if s.Swells {
			return newPipe(s, s.Many, loose)
		} else if s.Moves > 1000 { // long enough to fill and empty it many times, from anywhere in a ring
			return newPipe(s, 40, loose)
		} else if s.Lasting { // where most calls wait
			return newPipe(s, 1, loose)
		}
		size := judge.Pick(s, 1, 1, 2, 2, 3, 5)
		if !loose && s.OneIn(3) {
			size = s.Size(size, 34)
		}
		return newPipe(s, size, loose)
	})
	if p := pipes[0]; p.size > 5 && !s.Large && !s.Lasting { // start a little below where it, or a ring that doubles, is full
		for range min(judge.Pick(s, p.size, p.size, 8, 16), p.size) - s.Between(1, 3) {
			s.Do("ann", p.call(true))
		}
		s.Settle()
	}
	defer s.Aside(func() func() {
		p := newPipe(s, 1, loose)
		s.Do("idler", p.call(false))
		return func() { s.Do(who(true), p.call(true)) }
	})()
	s.Play(func() {
		p, most := judge.Pick(s, pipes...), max(s.Cast-1, 1) // waiters, so that someone is left to free them
		put := p.gets-p.puts >= most || p.puts-p.gets < p.size+most && s.Lean()
		s.Do(who(put), p.call(put))
	}, func() bool {
		for _, p := range pipes {
			if put := p.puts < p.gets; p.puts != p.gets {
				s.Do(who(put), p.call(put))
				return true
			}
		}
		return false
	})
}

func capacity(s *judge.Scene) {
	if !s.Lasting || s.Moves > 1000 { // the shorter of those has races, for what only they leak
		s.Pace = judge.Settled
	}
	if !s.Large || s.Swells {
		play(s, false, func(bool) string { return s.Anyone() })
		return
	}
	// A small buffer has many waiters, and another has one that is overtaken. Then a large one is filled and emptied twice.
	p := newPipe(s, 2, false)
	for _, put := range []bool{true, false} {
		for i := range s.Many {
			s.Do(judge.Name(1+i), p.call(put))
		}
		for range s.Many {
			s.Settle()
			s.Do("ann", p.call(!put))
		}
		s.Settle()
	}
	p = newPipe(s, 2, false) // whose history is short enough to refute
	s.Do("ann", p.call(false))
	s.Stall("ann", func() {
		s.Do("ben", p.call(true))
		for range judge.Overtaking {
			s.Do("ben", p.call(true), p.call(false))
		}
	})
	const middling, room = 128, 1000 // for semaphores, of which each slot may have its own
	before := s.Semaphores()
	tides(newPipe(s, middling, false))
	size := 1100
	if perSlot := (s.Semaphores() - before) / middling; perSlot > 0 {
		size = room / perSlot
	}
	p = newPipe(s, size, false)
	for i := range 2 * s.Between(1, 9) { // so that a ring does not start at its start
		s.Do("ann", p.call(i%2 == 0))
	}
	for round := range 4 {
		for i := range size + 1 {
			if s.Do(judge.Name(round%2), p.call(round%2 == 0)); i == 0 { // which frees the one too many of the last round
				s.Settle()
			}
		}
		s.Settle()
	}
}

// tides fills and empties a buffer by fits and starts, so that it is at each level with its items anywhere in a ring.
// Its process uses no other buffer, so what the buffers share shows as a race.
func tides(p *pipe) {
	for _, goal := range []int{40, 0, p.size, 0, 70, 0} {
		for held := p.puts - p.gets; held != goal; held = p.puts - p.gets {
			p.Do("stranger", p.call(held == 0 || held < p.size && (held < goal) == (p.Intn(8) < 5)))
		}
		p.Settle()
	}
}
