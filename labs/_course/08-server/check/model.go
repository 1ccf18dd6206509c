package main

import "pvos/labs/judge"

// desk holds the rules of a Server. A Serve's Note is what its handle returns.
type desk struct {
	inOrder bool        // also judge whose turn it is
	request *judge.Call // the one that the present Serve has taken
}

// The stages of a Call.
const (
	queued judge.Stage = iota
	taken
	answered
)

// older returns a waiting request that came before c, if that matters.
func (d *desk) older(e judge.Event, c *judge.Call) *judge.Call {
	if first := e.Find("Call", queued); d.inOrder && first != nil && first.Before(c) {
		return first
	}
	return nil
}

func (d *desk) Act(e judge.Event) bool {
	if e.Op != "Call" || e.Stage() != queued || d.request != nil || e.Count("Serve") == 0 || d.older(e, e.Call) != nil {
		return false
	}
	e.SetStage(taken)
	d.request = e.Call
	return true
}

func (d *desk) Allow(e judge.Event) string {
	switch client := e.Op == "Call"; {
	case client && e.Kind == judge.Returns && e.Stage() != answered:
		return "its request has not been answered"
	case client && e.Kind == judge.Waits && e.Stage() == answered:
		return "its request has been answered"
	case e.Op != "Serve":
	case e.Kind == judge.Begins && (d.request == nil || d.request.Args[0] != e.Value):
		for _, c := range e.Pending {
			if c.Op == "Call" && c.Args[0] == e.Value && c.Stage() == queued && d.older(e, c) != nil {
				return d.older(e, c).Who() + "'s request is older"
			}
		}
		return "no such request is next"
	case e.Kind == judge.Ends:
		d.request.SetStage(answered)
		d.request.Want(e.Note)
	case e.Kind == judge.Returns && !e.Ended():
		return "it has handled no request"
	case e.Kind == judge.Returns:
		d.request = nil
	case e.Kind == judge.Waits && e.Ended():
		return "handle has returned"
	case e.Kind == judge.Waits && e.Count("Call") > 0:
		return "a request is waiting"
	}
	return ""
}
