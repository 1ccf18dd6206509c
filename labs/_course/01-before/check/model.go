package main

import "pvos/labs/judge"

// order holds the rules of an Order.
type order struct{ aEnded bool }

func (o *order) Allow(e judge.Event) string {
	first := e.Op == "First"
	switch {
	case e.Kind == judge.Begins && !first && !o.aEnded:
		return "a has not ended"
	case e.Kind == judge.Ends && first:
		o.aEnded = true
	case e.Kind == judge.Returns && !e.Ended():
		return "it has not taken its step"
	case e.Kind == judge.Waits && first:
		return "First must wait for nobody"
	case e.Kind == judge.Waits && o.aEnded:
		return "a has ended"
	}
	return ""
}

// rendezvous holds the rules of a Rendezvous.
type rendezvous struct{ lead int } // Left's calls less Right's

func (r *rendezvous) Allow(e judge.Event) string {
	sign, other := 1, "Right"
	if e.Op == "Right" {
		sign, other = -1, "Left"
	}
	switch ahead := sign*r.lead > 0; {
	case e.Kind == judge.Called:
		r.lead += sign
	case e.Kind == judge.Returns && ahead:
		return other + " has not come to this meeting"
	case e.Kind == judge.Waits && !ahead:
		return other + " has come to this meeting"
	}
	return ""
}
