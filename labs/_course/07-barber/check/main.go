// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"fmt"
	"strconv"

	barber "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"haircut": judge.Generated(func(s *judge.Scene) {
			s.Pace = judge.Settled
			play(s, false, 8) // nobody is turned away
		}),
		"chairs": judge.Generated(func(s *judge.Scene) {
			s.Cast = min(max(s.Cast, 4), 6)
			play(s, false, 1, 1, 2, 2, 3)
		}),
		"order": judge.Generated(order),
		"rush": judge.Generated(func(s *judge.Scene) {
			s.Pace = judge.Pick(s, judge.Pairs, judge.Bursts, judge.Rush, judge.Rush)
			play(s, false, 1, 1, 2, 3, 5)
		}),
	})
}

type salon struct {
	*barber.Shop
	watch          *judge.Object
	barber         string
	visits, serves int // but for those who were turned away
}

func open(s *judge.Scene, who string, chairs int, inOrder bool) *salon {
	return &salon{Shop: barber.New(chairs), barber: who, watch: judge.Watch(s, fmt.Sprintf("New(%d)", chairs), shop{chairs: chairs, inOrder: inOrder})}
}

func (p *salon) visit(s *judge.Scene, who, name string) {
	p.visits++
	s.Do(who, p.watch.Call("Visit", func(*judge.Call) any {
		cut := p.Visit(name)
		if !cut {
			p.visits--
		}
		return cut
	}, name))
}

func (p *salon) serve(s *judge.Scene, slow bool) {
	p.serves++
	s.Do(p.barber, p.watch.Call("Serve", func(c *judge.Call) any {
		p.Serve(func(name string) { c.Callback("cut", name) })
		return nil
	}).Slow(slow))
}

func play(s *judge.Scene, inOrder bool, chairs ...int) {
	who := "barber"
	salons := judge.Some(s, func() *salon {
		defer func() { who = "barber2" }()
		return open(s, who, judge.Pick(s, chairs...), inOrder)
	})
	if !s.Large {
		s.Cast = min(s.Cast, 6)
	}
	defer s.Aside(func() func() {
		p := open(s, "barber3", 2, inOrder)
		p.visit(s, "idler", "Lee")
		p.visit(s, "idler2", "Kim")
		return func() { p.serve(s, false); p.serve(s, false) }
	})()
	namesakes := s.OneIn(3)
	s.Play(func() {
		p, who := judge.Pick(s, salons...), s.Anyone()
		switch full := p.visits-p.serves >= s.Cast; {
		case full || p.serves <= p.visits && !s.Lean() && !s.OneIn(4):
			p.serve(s, s.OneIn(2*int(s.Pace)))
		case s.Lasting && s.OneIn(2):
			p.visit(s, who, "no. "+strconv.Itoa(s.Intn(1000)))
		case namesakes || s.Lasting:
			p.visit(s, who, judge.Pick(s, "Lee", "Lee", "Lee", "Lee", "Kim", "", "Lee"+s.Oddity()+"Kim", judge.Pick(s, "42", " Lee ", s.Oddity())))
		default:
			p.visit(s, who, who)
		}
	}, func() bool {
		for _, p := range salons {
			if p.serves < p.visits {
				p.serve(s, s.OneIn(4*int(s.Pace)))
				return true
			}
		}
		return false
	})
}

func order(s *judge.Scene) {
	if s.Swells {
		play(s, true, s.Many-2)
		return
	} else if !s.Large {
		s.Cast, s.Pace = max(s.Cast, 4), judge.Pick(s, judge.Settled, judge.Settled, judge.Pairs)
		play(s, true, 2, 3, 3, 4, 5)
		return
	}
	// A large room is filled, with one to spare, and emptied, with two more to follow.
	p := open(s, "barber", s.Many, true)
	for i := range s.Many + 3 {
		if i > s.Many {
			p.serve(s, false)
			s.Settle()
		}
		p.visit(s, judge.Name(i), judge.Name(i))
		s.Settle()
	}
	for range s.Many {
		p.serve(s, false)
		s.Settle()
	}
	p = open(s, "barber", 3, true)
	p.visit(s, "ann", "ann")
	s.Stall("ann", func() {
		p.serve(s, false)
		for range judge.Overtaking {
			p.visit(s, "ben", "ben")
			p.serve(s, false)
		}
	})
}
