package main

import "pvos/labs/judge"

// shop holds the rules of a Shop.
type shop struct {
	chairs  int
	inOrder bool // also judge whose turn it is

	taken int         // chairs
	next  *judge.Call // the Visit whose chair the present Serve has freed
}

// The stages of a Visit.
const (
	refused judge.Stage = iota + 1
	seated
	called
	shorn
)

// ahead returns a waiting customer who came before c, if that matters.
func (s *shop) ahead(e judge.Event, c *judge.Call) *judge.Call {
	if first := e.Find("Visit", seated); s.inOrder && first != nil && first.Before(c) {
		return first
	}
	return nil
}

func (s *shop) Act(e judge.Event) bool {
	switch stage := e.Stage(); {
	case e.Op != "Visit":
		return false
	case stage == 0 && s.taken == s.chairs:
		e.SetStage(refused)
	case stage == 0:
		e.SetStage(seated)
		s.taken++
	case stage == seated && s.next == nil && e.Count("Serve") > 0 && s.ahead(e, e.Call) == nil:
		e.SetStage(called)
		s.taken, s.next = s.taken-1, e.Call
	default:
		return false
	}
	return true
}

func (s *shop) Allow(e judge.Event) string {
	if e.Op == "Serve" {
		return s.barber(e)
	}
	switch stage := e.Stage(); {
	case e.Kind == judge.Returns && e.Value == false && stage != refused:
		return "a chair was free"
	case e.Kind == judge.Returns && e.Value == true && stage != shorn:
		return "this customer's own cut has not ended"
	case e.Kind == judge.Waits && stage == refused:
		return "every chair is taken, so this customer must be turned away at once"
	case e.Kind == judge.Waits && stage == 0:
		return "a customer must sit down, or else be turned away, at once"
	case e.Kind == judge.Waits && stage == shorn:
		return "this customer's cut has ended"
	}
	return ""
}

func (s *shop) barber(e judge.Event) string {
	switch {
	case e.Kind == judge.Begins && (s.next == nil || s.next.Args[0] != e.Value):
		for _, c := range e.Pending {
			if c.Op == "Visit" && c.Args[0] == e.Value && c.Stage() <= seated && s.ahead(e, c) != nil {
				return s.ahead(e, c).Who() + " came first, and still waits"
			}
		}
		return "nobody of that name is next"
	case e.Kind == judge.Ends:
		s.next.SetStage(shorn)
	case e.Kind == judge.Returns && !e.Ended():
		return "it has cut nobody's hair"
	case e.Kind == judge.Returns:
		s.next = nil
	case e.Kind == judge.Waits && e.Ended():
		return "the cut has ended"
	case e.Kind == judge.Waits && (s.taken > 0 || s.next != nil):
		return "a customer is waiting"
	}
	return ""
}
