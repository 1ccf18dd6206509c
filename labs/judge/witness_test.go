package judge

import (
	"strconv"
	"strings"
	"testing"
)

// stack is a model whose calls take effect unseen. Pop waits while it is empty.
type stack struct{ items List }

func (s *stack) Act(e Event) bool {
	if e.Stage() != 0 || e.Op == "Pop" && s.items.Len() == 0 {
		return false
	}
	if e.SetStage(1); e.Op == "Push" {
		s.items.Push(e.Int(0))
	} else {
		e.Want(s.items.Remove(s.items.Len() - 1))
	}
	return true
}

func (s *stack) Allow(e Event) string {
	if e.Kind == Returns && e.Stage() == 0 {
		return "it is empty"
	} else if e.Kind == Waits && (e.Op == "Push" || e.Stage() != 0 || s.items.Len() > 0) {
		return "it need not"
	}
	return ""
}

// In a history, "a+1" is a's call of Push(1), "a-" of Pop, "a=1" and "a=" its return, and "|" a lull.
func TestWitness(t *testing.T) {
	long := strings.Repeat("a+1 b+1 a= b= | c- c=1 c- c=1 | ", 1000)
	for history, want := range map[string]string{
		"a+1 b+2 a= b= | c- c=1 | c- c=2 |": "", // the first guess must be undone after a lull
		"a+1 b+2 a= b= | c- c=2 |":          "",
		"c- | a+1 c=1 a= |":                 "",
		"a+1 a= b+2 b= c- c=1 |":            "c's Pop() returned 1, and should have returned 2",
		"a+1 b+2 a= b= c- c=3 |":            "c's Pop() returned 3, and should have returned 2 or 1",
		long + "a+1 a= c- c=2 |":            "c's Pop() returned 2, and should have returned 1",
		"c- c=1 a+1 a= |":                   "c's Pop() returned 1, though it is empty",
		"b- c- | a+1 a= a+2 a= b=1 |":       "c still waits in Pop(), though it need not",
	} {
		s := &Scene{}
		o, calls, got := Watch(s, "", stack{}), map[byte]*Call{}, ""
		for word := range strings.FieldsSeq(history) {
			if word == "|" {
				s.lulls++
				o.add(Event{Kind: lull})
				if fault := o.explain(); fault != nil {
					got = fault.String()
				}
				continue
			}
			var value any
			if n, err := strconv.Atoi(word[2:]); err == nil {
				value = n
			}
			if word[1] == '=' {
				o.add(Event{Kind: Returns, Call: calls[word[0]], Value: value})
				continue
			}
			c := o.Call(map[byte]string{'+': "Push", '-': "Pop"}[word[1]], nil, value)
			c.by, c.text, calls[word[0]] = &process{name: word[:1], number: int(word[0] - 'a')}, c.describe(), c
			o.add(Event{Kind: Called, Call: c})
		}
		if got != want {
			t.Errorf("%.80s: got %q, want %q", history, got, want)
		}
	}
}
