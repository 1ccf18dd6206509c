// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"fmt"

	philosophers "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"neighbours": judge.Generated(func(s *judge.Scene) {
			s.Pace = judge.Settled
			wander(s, s.Between(2, 7), false)
		}),
		"ring": judge.Generated(func(s *judge.Scene) { dine(s, s.Between(2, 3)) }),
		"five": judge.Generated(func(s *judge.Scene) { dine(s, judge.Pick(s, 5, 5, 5, 4, 6, 7)) }),
		"parallel": judge.Generated(func(s *judge.Scene) {
			if s.Large {
				large(s)
			} else {
				wander(s, s.Size(s.Between(4, 7), 258), true)
			}
		}),
	})
}

// large ends, if it is the smaller one, with a few guests at a table as vast as the kernel has semaphores for.
func large(s *judge.Scene) {
	const room = 1500
	smaller := s.Swells
	banquet(s)
	perSeat := s.Semaphores() / s.Many
	siege(s)
	s.Moves, s.Pace = 400, judge.Bursts
	if wander(s, s.Between(9, 20), true); smaller && s.Semaphores() < room/2 {
		s.Large, s.Swells, s.Moves = false, false, 20
		wander(s, (room-s.Semaphores())/max(perSeat, 1), true)
	}
}

type seat struct {
	scene  *judge.Scene
	table  *philosophers.Table
	watch  *judge.Object
	who    string
	number int
	hungry bool // its last call is PickUp
}

// sparse reports whether only six come to a table of n, to where it closes or a word of bits ends.
func sparse(s *judge.Scene, n int) bool { return n > 7 && !s.Large }

func lay(s *judge.Scene, prefix string, n int, parallel bool) (seats []*seat) {
	t, watch := philosophers.New(n), judge.Watch(s, fmt.Sprintf("New(%d)", n), table{seats: n, parallel: parallel})
	from, guests := 0, n
	if sparse(s, n) {
		from, guests = judge.Pick(s, n, n, 32*s.Intn(n/32+1)+n)-3, 6
	}
	for i := from; i < from+guests; i++ {
		seats = append(seats, &seat{scene: s, table: t, watch: watch, who: fmt.Sprint(prefix, i%n), number: i % n})
	}
	return seats
}

// next gives the philosopher PickUp and PutDown in turn.
func (p *seat) next() {
	if p.hungry = !p.hungry; p.hungry {
		p.scene.Do(p.who, p.watch.Plain("PickUp", func() { p.table.PickUp(p.number) }, p.number))
	} else {
		p.scene.Do(p.who, p.watch.Plain("PutDown", func() { p.table.PutDown(p.number) }, p.number))
	}
}

// wander has philosophers come and go, at one table or at two.
func wander(s *judge.Scene, n int, parallel bool) {
	seats := lay(s, "seat", n, parallel)
	if n <= 5 && !s.Lasting && s.OneIn(3) {
		seats = append(seats, lay(s, "guest", min(n, 8-n), parallel)...)
	} else if sparse(s, n) {
		seats = append(seats, lay(s, "guest", 2, parallel)...)
	} else {
		s.Meanwhile(func() { lay(s, "guest", min(n, 7), parallel) })
	}
	if sparse(s, n) { // every second one eats, and then the others come
		first := s.Intn(6)
		for _, i := range []int{0, 2, 4, 1, 3, 5} {
			seats[(first+i)%6].next()
			s.Settle()
		}
	}
	s.Play(func() {
		p := judge.Pick(s, seats...)
		for tries := 0; tries < 2*len(seats) && !s.Idle(p.who); tries++ {
			p = judge.Pick(s, seats...)
		}
		p.next()
	}, func() bool {
		for _, p := range seats {
			if p.hungry && s.Idle(p.who) {
				p.next()
				return true
			}
		}
		return false
	})
}

// dine mostly has all reach for their forks at once.
func dine(s *judge.Scene, n int) {
	if s.Pace = max(s.Pace, judge.Pairs); s.Moves > 20 || s.OneIn(3) {
		wander(s, n, false)
		return
	}
	for _, p := range lay(s, "seat", n, false) {
		for range 2 * s.Between(1, 1+s.Moves/(2*n)) {
			p.next()
		}
	}
}

// banquet has every second philosopher of many eat. Then the others come, and eat when those have left.
func banquet(s *judge.Scene) {
	seats := lay(s, "seat", s.Many, true)
	for _, first := range []int{0, 1, 0, 1} {
		for i := first; i < len(seats)/2*2; i += 2 {
			seats[i].next()
		}
		s.Settle()
	}
	for _, p := range seats {
		p.next()
		p.next()
	}
}

// siege has one wait while its neighbours take many meals that overlap, if the table lets them. Then all eat again.
func siege(s *judge.Scene) {
	seats := lay(s, "seat", 5, true)
	for _, i := range []int{0, 1} {
		seats[i].next()
		s.Settle()
	}
	for meal := 0; meal < 40 && s.Idle("seat0") && s.Idle("seat2"); meal++ {
		seats[2-meal%2*2].next()
		s.Settle()
		seats[meal%2*2].next()
		s.Settle()
	}
	for _, p := range seats {
		if p.hungry {
			p.next()
		}
		p.next()
		p.next()
	}
	s.Settle()
}
