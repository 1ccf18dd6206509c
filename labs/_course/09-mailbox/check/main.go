// These are the scenarios. The rules that they are judged by are in model.go.
package main

import (
	"strconv"
	"strings"

	mailbox "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"deliver": judge.Generated(func(s *judge.Scene) {
			play(s, []string{"news"}, false, func(sends bool) string {
				if sends {
					return "sender"
				}
				return "receiver"
			})
		}),
		"topics": judge.Generated(func(s *judge.Scene) {
			if s.Lasting && s.Moves < 1000 { // with races, for what only they leak
				play(s, someTopics(s, 1), false, anyone(s))
			} else if s.Pace = judge.Settled; s.Swells {
				play(s, []string{"news"}, false, anyone(s))
			} else if s.Large {
				flood(s, false)
				newOffice(s).overtake()
				newOffice(s).backlog(1100, func(int) string { return "news" })
			} else {
				play(s, someTopics(s, 3), false, anyone(s))
			}
		}),
		"crowd": judge.Generated(func(s *judge.Scene) {
			s.Pace = judge.Pick(s, judge.Pairs, judge.Bursts, judge.Rush)
			play(s, someTopics(s, s.Between(1, 2)), false, anyone(s))
		}),
		"close": judge.Generated(func(s *judge.Scene) {
			if s.Cast = min(s.Cast+1, 7); s.Large {
				flood(s, true)
			} else {
				play(s, someTopics(s, s.Between(1, 3)), true, anyone(s))
			}
		}),
	})
}

func anyone(s *judge.Scene) func(bool) string { return func(bool) string { return s.Anyone() } }

// someTopics returns n topics, which may be much alike.
func someTopics(s *judge.Scene, n int) []string {
	plain := []string{"news", "sport", "jobs"}
	if long := strings.Repeat("building/floor/", 3); s.Moves > 10 && s.OneIn(6) {
		return []string{long + "a", long + "b", long}[:n]
	}
	odd := s.Oddity()
	// The first two of each have one hash: by 31, by 33, by FNV-1a and by CRC-32. The first and the last have one sum.
	twins := judge.Pick(s, []string{"Aa", "BB", "aA"}, []string{"ab", "bA", "ba"}, []string{"liquid", "costarring", "diuqil"}, []string{"plumless", "buckeroo", "sselmulp"})
	return judge.Pick(s, plain, plain, []string{"", "news", " "}, []string{"new", "news", "News"}, twins, twins, []string{"a" + odd + "b", "a", odd + "a"})[:n]
}

type office struct {
	*mailbox.Mailbox
	*judge.Scene
	watch  *judge.Object
	closed bool
}

func newOffice(s *judge.Scene) *office {
	return &office{Mailbox: mailbox.New(), Scene: s, watch: judge.Watch(s, "New()", box{})}
}

func (o *office) call(sends bool, topic string) *judge.Call {
	if !sends {
		return o.watch.Call("Receive", func(*judge.Call) any {
			text, ok := o.Receive(topic)
			if !ok {
				text = "" // it may be anything
			}
			return receipt{text, ok}
		}, topic)
	}
	text := "m" + strconv.Itoa(len(letters)+1)
	if o.Moves > 3 && o.OneIn(4) {
		text = judge.Pick(o.Scene, "", "", judge.Pick(o.Scene, "b:c d\nx,y|z;\\n", "a"+o.Oddity()+"b"), "m"+strconv.Itoa(len(letters)), judge.Pick(o.Scene, "EOF", "close", "closed", "\x00"))
	}
	letters = append(letters, letter{topic, text})
	return o.watch.Call("Send", func(*judge.Call) any { return o.Send(topic, text) }, topic, text).With(len(letters) - 1)
}

func (o *office) close() {
	o.closed = true
	o.Do("closer", o.watch.Plain("Close", o.Close))
}

func play(s *judge.Scene, topics []string, closes bool, who func(sends bool) string) {
	type line struct {
		*office
		topic   string
		backlog int // Sends less Receives
	}
	var lines []*line
	for _, o := range judge.Some(s, func() *office { return newOffice(s) }) {
		for _, topic := range topics {
			lines = append(lines, &line{office: o, topic: topic})
		}
	}
	defer s.Aside(func() func() { // a message lies in one quiet topic, and a receiver waits for another
		o := lines[0].office
		s.Do("idler", o.call(true, "old"), o.call(false, "rare"))
		return func() { s.Do("ann", o.call(false, "old"), o.call(true, "rare")) }
	})()
	waiting := 0
	do := func(l *line, sends bool) {
		waiting -= max(-l.backlog, 0)
		if l.backlog--; sends {
			l.backlog += 2
		}
		waiting += max(-l.backlog, 0)
		s.Do(who(sends), l.call(sends, l.topic))
	}
	closeAt := s.Intn(s.Moves + 1)
	if s.Lasting {
		closeAt /= 8
	}
	s.Play(func() {
		l := judge.Pick(s, lines...)
		if closeAt--; closes && closeAt == -1 {
			l.close()
			if s.Pace != judge.Settled { // with a Send and a Receive in the same moment
				do(l, true)
				do(l, false)
			}
		} else {
			do(l, (l.backlog < 4 || s.Large || s.Moves > 1000 && l.backlog < 40) && (waiting >= s.Cast-1 || s.Lean()))
		}
	}, func() bool {
		for _, l := range lines {
			if closes && !l.closed {
				l.close()
				return true
			} else if l.backlog > 0 || l.backlog < 0 && !closes {
				do(l, l.backlog < 0)
				return true
			}
		}
		return false
	})
}

// backlog sends n messages, and then receives them.
func (o *office) backlog(n int, topic func(int) string) {
	for _, sends := range []bool{true, false} {
		for i := range n {
			o.Do("sender", o.call(sends, topic(i)))
		}
		o.Settle()
	}
}

// overtake has many messages pass a receiver that is woken and does not run.
func (o *office) overtake() {
	o.Do("ann", o.call(false, "news"))
	o.Stall("ann", func() {
		o.Do("ben", o.call(true, "news"))
		for range judge.Overtaking {
			o.Do("ben", o.call(true, "news"), o.call(false, "news"))
		}
	})
}

// flood has many messages wait, and then many receivers, on one topic and then on one each.
func flood(s *judge.Scene, closes bool) {
	for _, topic := range []func(int) string{
		func(int) string { return "news" },
		func(i int) string { return "topic " + strconv.Itoa(i) },
	} {
		o := newOffice(s)
		o.backlog(s.Many, topic)
		if closes && s.Swells { // once with no Close, which fills any pool
			o.crowd(topic, false)
			s.Tidily(func() { o.crowd(topic, true) })
		} else {
			o.crowd(topic, closes)
		}
	}
}

// crowd has many receivers wait, and then a message come for each.
func (o *office) crowd(topic func(int) string, closes bool) {
	for i := range o.Many {
		o.Do(judge.Name(i), o.call(false, topic(i)))
	}
	if o.Settle(); closes {
		o.close()
	}
	for i := range o.Many {
		o.Settle()
		o.Do("sender", o.call(true, topic(i)))
	}
	o.Settle()
}
