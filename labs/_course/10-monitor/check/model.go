package main

import "pvos/labs/judge"

// rules holds the rules of a Monitor and its conditions. The Note of a call on a
// condition is that condition.
type rules struct{ inside string } // the process that is

// The stages of a Wait.
const (
	asleep judge.Stage = iota
	signalled
)

func (r *rules) Allow(e judge.Event) string {
	enters := e.Op == "Enter" || e.Op == "Wait"
	switch {
	case e.Op == "NewCond" && (e.Kind != judge.Waits || r.inside != ""): // it may enter for a moment
	case e.Kind == judge.Called && (e.Op == "Leave" || e.Op == "Wait"):
		r.inside = ""
	case e.Kind == judge.Called && !enters:
		wake(e)
	case e.Kind == judge.Returns && enters:
		return r.enter(e)
	case e.Kind != judge.Waits:
	case !enters:
		return e.Op + " must wait for nobody"
	case r.inside == "" && e.Op == "Enter":
		return "nobody is inside"
	case r.inside == "" && e.Stage() == signalled:
		return "it has been signalled, and nobody is inside"
	}
	return ""
}

// wake marks those whom a Signal or a Broadcast is for. Calls of Wait are made
// inside the monitor, so their order is known.
func wake(e judge.Event) {
	for _, c := range e.Pending {
		if c.Op == "Wait" && c.Note == e.Note && c.Stage() == asleep {
			if c.SetStage(signalled); e.Op == "Signal" {
				return
			}
		}
	}
}

func (r *rules) enter(e judge.Event) string {
	if e.Op == "Wait" && e.Stage() == asleep {
		for _, c := range e.Pending {
			if c.Op == "Wait" && c.Note == e.Note && c.Stage() == signalled {
				return "the wakeup was for " + c.Who() + ", who has waited longer"
			}
		}
		return "no Signal or Broadcast of its condition was for it"
	}
	for _, c := range e.Pending {
		if e.Op == "Wait" && (c.Op == "Signal" || c.Op == "Broadcast") {
			return c.Who() + " is inside, in " + c.Op + ". In this lab the signaller stays inside, and the woken enter " +
				"after it has left; Hoare's monitor, which hands over at once, is another kind"
		}
	}
	if r.inside != "" {
		return r.inside + " is inside"
	}
	r.inside = e.Who()
	return ""
}
