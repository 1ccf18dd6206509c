// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	readers "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"exclusion": judge.Generated(func(s *judge.Scene) {
			s.Pace = judge.Pick(s, judge.Settled, judge.Pairs, judge.Bursts, judge.Rush, judge.Rush)
			play(s, 1)
		}),
		"sharing":     judge.Generated(sharing),
		"writer-turn": judge.Generated(func(s *judge.Scene) { turns(s, 3) }),
		"reader-turn": judge.Generated(func(s *judge.Scene) { turns(s, 4) }),
	})
}

type lock struct {
	*readers.Lock
	watch *judge.Object
}

func newLock(s *judge.Scene, rule int) lock {
	return lock{readers.New(), judge.Watch(s, "New()", room{rule: rule})}
}

func (l lock) visit(reads bool) (start, end *judge.Call) {
	if reads {
		return l.watch.Plain("StartRead", l.StartRead), l.watch.Plain("EndRead", l.EndRead)
	}
	return l.watch.Plain("StartWrite", l.StartWrite), l.watch.Plain("EndWrite", l.EndWrite)
}

// turns has many wait, and mostly lets one get as far as it can before the next comes.
func turns(s *judge.Scene, rule int) {
	if s.Large && !s.Swells {
		ranks(s, rule)
		return
	} else if !s.Large {
		s.Cast, s.Pace = min(max(s.Moves, 3), s.Between(4, 7)), judge.Pick(s, judge.Settled, judge.Settled, judge.Pairs)
	}
	play(s, rule)
}

// ranks has long runs of one kind come, with one of the other after each, while the first stays inside.
func ranks(s *judge.Scene, rule int) {
	l, run := newLock(s, rule), s.Many/3
	var ends []*judge.Call
	arrive := func(reads bool, n int) {
		for range n {
			start, end := l.visit(reads)
			s.Do(judge.Name(len(ends)), start)
			ends = append(ends, end)
			s.Settle()
		}
	}
	arrive(rule == 3, 1)
	for _, reads := range []bool{rule == 4, rule == 3} {
		arrive(reads, run)
		arrive(!reads, 1)
	}
	for i, end := range ends {
		s.Do(judge.Name(i), end)
	}
}

func play(s *judge.Scene, rule int) {
	locks := judge.Some(s, func() lock { return newLock(s, rule) })
	defer s.Aside(func() func() {
		l := newLock(s, rule)
		start, end := l.visit(true)
		s.Do("stayer", start)
		s.Settle()
		start, last := l.visit(false)
		s.Do("idler", start, last)
		return func() { s.Do("stayer", end) }
	})()
	ends := make([]*judge.Call, s.Cast)           // of those who stay
	inRuns := rule > 2 && (s.Large || s.OneIn(3)) // of one kind, to press on one of the other
	leave := func(anyway bool) bool {
		for i, first := 0, s.Intn(s.Cast); i < s.Cast; i++ {
			if p := (first + i) % s.Cast; ends[p] != nil && (anyway || s.Idle(judge.Name(p))) {
				s.Do(judge.Name(p), ends[p])
				ends[p] = nil
				return true
			}
		}
		return false
	}
	s.Play(func() {
		if s.OneIn(4) && leave(s.Pace != judge.Settled && s.OneIn(2)) {
			return
		}
		p := s.Intn(s.Cast)
		for i := 0; i < s.Cast && ends[p] != nil; i++ {
			p = (p + 1) % s.Cast
		}
		if ends[p] != nil {
			_ = leave(false) || leave(true)
			return
		}
		reads := s.OneIn(2)
		if inRuns {
			reads = s.Lean() == (rule != 4)
		}
		start, end := judge.Pick(s, locks...).visit(reads)
		if s.Do(judge.Name(p), start); s.OneIn(5) || s.Pace > judge.Pairs && s.OneIn(2) {
			s.Do(judge.Name(p), end)
		} else {
			ends[p] = end
		}
	}, func() bool { return leave(false) })
}

func sharing(s *judge.Scene) {
	if !s.Large || s.Swells {
		s.Cast++
		play(s, 2)
		return
	}
	// A few readers go in again and again, for the kernel has room for no more processes.
	l := newLock(s, 2)
	var ends []*judge.Call
	for i := range 1024 { // which a byte takes for none
		start, end := l.visit(true)
		s.Do(judge.Name(i%3), start)
		ends = append(ends, end)
	}
	s.Settle()
	start, end := l.visit(false)
	s.Do("writer", start, end)
	s.Settle()
	for i, end := range ends {
		s.Do(judge.Name(i%3), end)
	}
	s.Settle()

	// Many of one kind, and then of the other, wait behind a writer and go in.
	for _, reads := range []bool{true, false} {
		start, end := l.visit(false)
		s.Do("writer", start)
		s.Settle()
		ends = nil
		for i := range s.Many {
			start, end := l.visit(reads)
			s.Do(judge.Name(i), start)
			ends = append(ends, end)
		}
		s.Settle()
		start, last := l.visit(false) // who must not split them
		s.Do("latecomer", start, last)
		s.Settle()
		s.Do("writer", end)
		s.Settle()
		for i, end := range ends {
			s.Do(judge.Name(i), end)
		}
		s.Settle()
	}
}
