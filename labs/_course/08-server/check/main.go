// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"math"

	server "lab"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{
		"reply": judge.Generated(func(s *judge.Scene) {
			s.Cast = 1
			play(s, trouble{})
		}),
		"clients": judge.Generated(func(s *judge.Scene) {
			s.Pace = max(s.Pace, judge.Pairs)
			play(s, trouble{})
		}),
		"busy": judge.Generated(busy),
		"stray": judge.Generated(func(s *judge.Scene) {
			if s.Large {
				play(s, trouble{stray: true, inOrder: true})
				pester(s)
			} else {
				play(s, trouble{slow: true, stray: true, inOrder: s.OneIn(2)})
			}
		}),
	})
}

type trouble struct{ slow, stray, inOrder bool }

type service struct {
	*server.Server
	watch         *judge.Object
	who           string
	calls, serves int
}

func start(s *judge.Scene, who string, inOrder bool) *service {
	return &service{Server: server.New(), who: who, watch: judge.Watch(s, "New()", desk{inOrder: inOrder})}
}

// unusual is n, or now and then a number that code might give a meaning to.
func unusual(s *judge.Scene, n int) int {
	if s.Moves > 3 && s.OneIn(4) {
		return judge.Pick(s, 0, 0, -1, n-1, math.MaxInt, math.MinInt)
	}
	return n
}

func (v *service) call(s *judge.Scene, who string) {
	v.calls++
	request := unusual(s, v.calls)
	call := func(*judge.Call) any { return v.Call(request) }
	if s.Moves > 1000 && s.OneIn(3) { // in all, more processes come and go than there can be at once
		call = func(*judge.Call) (answer any) {
			sys.Spawn("visitor", func() { answer = v.Call(request) }).Join()
			return answer
		}
	}
	s.Do(who, v.watch.Call("Call", call, request))
}

func (v *service) serve(s *judge.Scene, slow bool) {
	v.serves++
	answer := unusual(s, 100+v.serves)
	s.Do(v.who, v.watch.Call("Serve", func(c *judge.Call) any {
		v.Serve(func(request int) int { c.Callback("handle", request); return answer })
		return nil
	}).With(answer).Slow(slow))
}

type name string

func (n name) String() string { return string(n) }

func (v *service) disturb(s *judge.Scene, who string) {
	p := s.Process(who)
	s.Do("stranger", v.watch.Plain("sys.Wakeup", func() { sys.Wakeup(p) }, name(who)))
}

// pester wakes the first of two clients many times in one wait, and then the server.
func pester(s *judge.Scene) {
	v := start(s, "server", true)
	often := func(who string) {
		for range s.Many {
			s.Settle()
			v.disturb(s, who)
		}
	}
	v.call(s, "ann")
	s.Settle()
	v.call(s, "ben")
	often("ann")
	for range 3 {
		v.serve(s, false)
	}
	often(v.who)
	v.call(s, "ann")
}

func play(s *judge.Scene, t trouble) {
	who := "server"
	services := judge.Some(s, func() *service {
		defer func() { who = "server#2" }()
		return start(s, who, t.inOrder)
	})
	if !s.Large {
		s.Cast = min(s.Cast, 5)
	}
	client, someone := s.Anyone, func() string { return judge.Name(s.Intn(s.Cast)) }
	if t.stray && s.Moves <= 20 && s.OneIn(6) { // two of one name
		s.Process("client")
		client = func() string { return judge.Pick(s, "client", "client#2") }
		someone = client
	}
	defer s.Aside(func() func() {
		v := start(s, "server3", t.inOrder)
		v.call(s, "idler")
		return func() { v.serve(s, false) }
	})()
	s.Play(func() {
		v := judge.Pick(s, services...)
		if v.calls-v.serves > s.Cast || v.serves <= v.calls && !s.Lean() {
			v.serve(s, t.slow && s.OneIn(2))
		} else {
			v.call(s, client())
		}
		if t.stray && s.OneIn(2) {
			if s.OneIn(int(s.Pace)) {
				s.Settle()
			}
			v.disturb(s, judge.Pick(s, v.who, someone(), someone()))
		}
	}, func() bool {
		for _, v := range services {
			if v.serves < v.calls {
				v.serve(s, t.slow && s.OneIn(3))
				return true
			} else if v.calls < v.serves {
				v.call(s, client())
				return true
			}
		}
		return false
	})
}

func busy(s *judge.Scene) {
	if s.Swells {
		play(s, trouble{inOrder: true})
		return
	} else if !s.Large {
		s.Cast, s.Pace = max(s.Cast, 4), judge.Pick(s, judge.Settled, judge.Settled, judge.Pairs)
		play(s, trouble{slow: true, inOrder: true})
		return
	}
	v := start(s, "server", true)
	for i := range s.Many {
		v.call(s, judge.Name(i))
		s.Settle()
	}
	for range s.Many {
		v.serve(s, false)
		s.Settle()
	}
	v.call(s, "ann")
	s.Stall("ann", func() {
		v.serve(s, false)
		for range judge.Overtaking {
			v.call(s, "ben")
			v.serve(s, false)
		}
	})
}
