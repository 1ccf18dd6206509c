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
		"meet": judge.Generated(func(s *judge.Scene) {
			if s.Lasting {
				outlast(s, newRendezvous)
			} else {
				s.Swells = false
				meetings(s, 1)
			}
		}),
		"again": judge.Generated(func(s *judge.Scene) { meetings(s, math.MaxInt) }),
	})
}

// orders uses some Orders, and sometimes more when those have done.
func orders(s *judge.Scene) {
	n, again := min(s.Moves/2, 20), s.Moves > 8 && s.OneIn(4)
	if s.Large {
		n, s.Cast = s.Many, s.Many+1
	}
	if s.Lasting && s.Moves < 1000 {
		outlast(s, newOrder)
		return
	}
	secondsFirst := s.Large && !s.Swells
	s.Swells, s.Lasting = false, false // an Order may keep its semaphore
	s.Meanwhile(func() { before.NewOrder() })
	if again {
		wave(s, 2, false)
	}
	wave(s, max(n, 1), secondsFirst)
}

// outlast has the second call on one object wait, while some hundreds of others are made and used.
func outlast(s *judge.Scene, object func(*judge.Scene) (first, second *judge.Call)) {
	const room = 1500 // for semaphores, since none of the objects is ever deleted
	first, second := object(s)
	s.Do("idler", second)
	for i := 0; i < 260 && s.Semaphores() < room; i++ {
		s.Settle()
		first, second := object(s)
		s.Do("ann", first)
		s.Do("ben", second)
	}
	s.Settle()
	s.Do("ann", first)
}

func newOrder(s *judge.Scene) (first, second *judge.Call) {
	o, watch := before.NewOrder(), judge.Watch(s, "NewOrder()", order{})
	first = watch.Call("First", func(c *judge.Call) any { o.First(func() { c.Callback("a", nil) }); return nil })
	second = watch.Call("Second", func(c *judge.Call) any { o.Second(func() { c.Callback("b", nil) }); return nil })
	return first, second
}

// wave makes the two calls on each of n Orders, in any order.
func wave(s *judge.Scene, n int, secondsFirst bool) {
	var calls []*judge.Call
	for i := range n {
		first, second := newOrder(s)
		if secondsFirst {
			calls = slices.Insert(calls, i, second, first)
			continue
		}
		for _, c := range []*judge.Call{first, second} {
			calls = slices.Insert(calls, s.Intn(len(calls)+1), c.Slow(s.OneIn(3)))
		}
	}
	s.Moves = len(calls)
	s.Play(func() {
		s.Do(s.Anyone(), calls[0])
		calls = calls[1:]
	}, nil)
}

func newRendezvous(s *judge.Scene) (left, right *judge.Call) {
	r, watch := before.NewRendezvous(), judge.Watch(s, "NewRendezvous()", rendezvous{})
	return watch.Plain("Left", r.Left), watch.Plain("Right", r.Right)
}

// leaveWaiting has one side come to a Rendezvous. The other comes when end is called.
func leaveWaiting(s *judge.Scene) (end func()) {
	left, right := newRendezvous(s)
	s.Do("idler", left)
	return func() { s.Do("ann", right) }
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
	defer s.Aside(func() func() { return leaveWaiting(s) })()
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
