// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"math"
	"slices"

	before "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"order": judge.Generated(orders),
		"meet":  judge.Generated(func(s *judge.Scene) { meetings(s, 1) }),
		"again": judge.Generated(func(s *judge.Scene) { meetings(s, math.MaxInt) }),
	})
}

// orders makes the two calls on each of some Orders, in any order.
func orders(s *judge.Scene) {
	n := min(s.Moves/2, 20)
	if s.Large {
		n, s.Cast = s.Many, s.Many
	}
	var calls []*judge.Call
	for range max(n, 1) {
		o, watch := before.NewOrder(), judge.Watch(s, "NewOrder()", order{})
		for _, c := range []*judge.Call{
			watch.Call("First", func(c *judge.Call) any { o.First(func() { c.Callback("a", nil) }); return nil }),
			watch.Call("Second", func(c *judge.Call) any { o.Second(func() { c.Callback("b", nil) }); return nil }),
		} {
			calls = slices.Insert(calls, s.Intn(len(calls)+1), c.Slow(s.OneIn(3)))
		}
	}
	s.Meanwhile(func() { before.NewOrder() })
	s.Moves, s.Lasting = len(calls), false // an Order may keep its semaphore
	s.Play(func() {
		s.Do(s.Anyone(), calls[0])
		calls = calls[1:]
	}, nil)
}

// meetings has pairs of processes meet, at most so many times each.
func meetings(s *judge.Scene, most int) {
	type side struct {
		who   string
		call  func() *judge.Call
		calls int
	}
	var sides []*side // the two of a pair are neighbours
	pair := func() *judge.Object {
		r, watch := before.NewRendezvous(), judge.Watch(s, "NewRendezvous()", rendezvous{})
		sides = append(sides,
			&side{who: judge.Name(len(sides)), call: func() *judge.Call { return watch.Plain("Left", r.Left) }},
			&side{who: judge.Name(len(sides) + 1), call: func() *judge.Call { return watch.Plain("Right", r.Right) }})
		return watch
	}
	for judge.Some(s, pair); s.Large && len(sides) < s.Many; {
		pair()
	}
	come := func(p *side) {
		p.calls++
		s.Do(p.who, p.call())
	}
	s.Play(func() {
		i := s.Intn(len(sides))
		if sides[i].calls > sides[i^1].calls+s.Intn(3) {
			i ^= 1
		}
		if sides[i].calls < most {
			come(sides[i])
		}
	}, func() bool {
		for i, p := range sides {
			if p.calls < sides[i^1].calls {
				come(p)
				return true
			}
		}
		return false
	})
}
