// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"fmt"
	"slices"

	monitor "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"wait": judge.Generated(func(s *judge.Scene) {
			s.Cast = min(s.Cast, 4)
			play(s, 1, true, "Signal")
		}),
		"signal": judge.Generated(func(s *judge.Scene) {
			s.Cast, s.Pace = min(s.Cast+1, 7), judge.Settled
			play(s, s.Between(1, 3), false, "Signal")
		}),
		"broadcast": judge.Generated(broadcast),
		"theft": judge.Generated(func(s *judge.Scene) {
			s.Pace = judge.Pick(s, judge.Pairs, judge.Bursts, judge.Rush, judge.Rush)
			play(s, judge.Pick(s, 1, 1, 2), false, "Signal", "Signal", "Broadcast")
		}),
	})
}

type room struct {
	*monitor.Monitor
	watch *judge.Object
	conds []*cond
}

type cond struct {
	*monitor.Cond
	name    string
	waiters int // about
}

func (c *cond) String() string { return c.name }

func newRoom(s *judge.Scene, conds int) *room {
	r := &room{Monitor: monitor.New(), watch: judge.Watch(s, "New()", rules{})}
	for range conds {
		r.addCond()
	}
	return r
}

func (r *room) addCond() {
	c := r.NewCond()
	r.conds = append(r.conds, &cond{Cond: c, name: fmt.Sprint("c", len(r.conds)+1)})
}

func (r *room) newCond(s *judge.Scene) *judge.Call {
	return r.watch.Plain("NewCond", func() { r.addCond(); s.Share() })
}

func (r *room) enter() *judge.Call { return r.watch.Plain("Enter", r.Enter) }
func (r *room) leave() *judge.Call { return r.watch.Plain("Leave", r.Leave) }

func (r *room) call(op string, c *cond) *judge.Call {
	run := c.Wait
	switch c.waiters++; op {
	case "Signal":
		run, c.waiters = c.Signal, max(c.waiters-2, 0)
	case "Broadcast":
		run, c.waiters = c.Broadcast, 0
	}
	return r.watch.Plain(op, run, c).With(c)
}

// visit enters, does each of ops to c, and leaves.
func (r *room) visit(c *cond, ops ...string) []*judge.Call {
	calls := append(make([]*judge.Call, 0, len(ops)+2), r.enter())
	for _, op := range ops {
		calls = append(calls, r.call(op, c))
	}
	return append(calls, r.leave())
}

// play has processes visit: each wakes others, or waits, or both, and may stay
// inside for a while. If lone, only one of them ever waits.
func play(s *judge.Scene, conds int, lone bool, wakes ...string) {
	rooms := judge.Some(s, func() *room { return newRoom(s, conds) })
	relays := !lone && s.Moves <= 30 && s.OneIn(2) // each wakes the next, and waits
	defer s.Aside(func() func() {
		r := rooms[0]
		c := &cond{Cond: r.NewCond(), name: "rare"}
		s.Do("idler", r.visit(c, "Wait")...)
		return func() { s.Do("waker", r.visit(c, "Signal")...) }
	})()
	var stayer string
	var leave *judge.Call
	letOut := func() bool {
		if leave == nil {
			return false
		}
		s.Do(stayer, leave)
		leave = nil
		return true
	}
	s.Play(func() {
		who, r := s.Anyone(), judge.Pick(s, rooms...)
		if c := r.conds[0]; s.Laps() && relays {
			s.Do(who, r.visit(c, "Signal", "Wait")...)
			return
		} else if (who == stayer || s.OneIn(2)) && letOut() {
			return
		}
		if !s.Lasting && s.Cast < 6 && s.OneIn(20) {
			s.Do("clerk", r.newCond(s))
		}
		c := judge.Pick(s, r.conds...)
		if !s.Idle(who) && (s.Pace == judge.Settled || s.Moves > 20) { // they all wait
			s.Do("waker", r.visit(c, judge.Pick(s, wakes...))...)
			return
		}
		s.Do(who, r.enter())
		waits := (!lone || who == judge.Name(0)) && c.waiters < s.Cast-1 && (s.Lean() || c.waiters == 0 && s.OneIn(2))
		for n := judge.Pick(s, 1, 1, 2, 3); n > 0 && (!waits || s.OneIn(4)); n-- {
			s.Do(who, r.call(judge.Pick(s, wakes...), judge.Pick(s, c, c, judge.Pick(s, r.conds...))))
		}
		for ; waits; waits = s.OneIn(5) { // as one does whose condition is false again
			s.Do(who, r.call("Wait", c))
			if s.OneIn(4) {
				s.Do(who, r.call(judge.Pick(s, wakes...), c))
			}
		}
		if leave == nil && s.OneIn(4) {
			stayer, leave = who, r.leave()
		} else {
			s.Do(who, r.leave())
		}
	}, func() bool {
		for _, r := range rooms {
			for _, c := range r.conds {
				if leave == nil && c.waiters > 0 {
					s.Do("waker", r.visit(c, judge.Pick(s, wakes...))...)
					return true
				}
			}
		}
		return letOut()
	})
}

func broadcast(s *judge.Scene) {
	if !s.Large {
		s.Cast, s.Pace = min(s.Cast+1, 7), judge.Settled
		play(s, s.Between(1, 2), false, "Broadcast", "Broadcast", "Signal")
		return
	} else if s.Swells {
		r := newRoom(s, 1)
		s.Play(func() {
			if c := r.conds[0]; c.waiters < s.Many && s.Lean() {
				s.Do(s.Anyone(), r.visit(c, "Wait")...)
			} else {
				s.Do("waker", r.visit(c, "Signal")...)
			}
		}, func() bool {
			waited := r.conds[0].waiters > 0
			if waited {
				s.Do("waker", r.visit(r.conds[0], "Broadcast")...)
			}
			return waited
		})
		return
	}
	// Many wait on one condition, twice, while more are made. Then each waits on its own.
	r := newRoom(s, 1)
	first := r.conds[0]
	for i := range s.Many {
		s.Do(judge.Name(i), r.visit(first, "Wait", "Wait")...)
	}
	s.Settle()
	for range 256 + 3 {
		s.Do("clerk", r.newCond(s))
	}
	wake := func(c *cond, ops ...string) {
		for _, op := range ops {
			s.Do("waker", r.visit(c, op)...)
			s.Settle()
		}
	}
	s.Settle()
	s.Do("waker", r.visit(first, slices.Repeat([]string{"Signal"}, s.Many*3/4)...)...)
	s.Settle()
	wake(first, "Signal", "Signal", "Broadcast", "Broadcast")
	for i, c := range r.conds[:s.Many] {
		s.Do(judge.Name(i), r.visit(c, "Wait")...)
	}
	s.Settle()
	for _, c := range r.conds[256:] { // which a byte cannot tell from the first
		wake(c, "Signal")
	}
	for i, c := range r.conds[:s.Many] {
		if s.Do("waker", r.visit(c, "Signal", "Broadcast")...); i%16 == 0 {
			s.Settle()
		}
	}
}
