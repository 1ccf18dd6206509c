package main

import (
	"cmp"
	"slices"
	"strings"

	"pvos/labs/judge"
)

// room holds the rules of a Lock, numbered as in the handout. The Stage of a
// waiting reader is the first lull at which a writer kept it out.
type room struct {
	rule int // the one to judge, besides 1

	readers    int
	writer     bool
	writerOwed int         // the first lull at which readers kept out writers, none of whom has been in since
	latecomers string      // the readers who have come, since the room was last empty, to find it in use and a writer waiting
	admitted   *judge.Call // the latest comer of the readers who went in after the last writer
}

func (r *room) Allow(e judge.Event) string {
	switch {
	case e.Kind == judge.Called && e.Op == "EndRead":
		if r.readers--; r.readers == 0 {
			r.latecomers = ""
		}
	case e.Kind == judge.Called && e.Op == "StartRead" && r.rule == 3 && r.readers > 0 && writerAhead(e) != nil:
		r.latecomers += "[" + e.Who() + "]"
	case e.Kind == judge.Called && e.Op == "EndWrite":
		r.writer = false
	case e.Kind == judge.Returns && e.Op == "StartRead":
		return r.readerEnters(e)
	case e.Kind == judge.Returns && e.Op == "StartWrite":
		return r.writerEnters(e)
	case e.Kind == judge.Waits:
		return r.waits(e)
	}
	return ""
}

// writerAhead returns a writer that still waits, and did so before e's call was made, or nil.
func writerAhead(e judge.Event) *judge.Call {
	if first := e.Find("StartWrite", 0); first != nil && first.Before(e.Call) {
		return first
	}
	return nil
}

func (r *room) readerEnters(e judge.Event) string {
	// Where readers share a semaphore, a latecomer may take the pass of one who is slow. That costs a writer nothing.
	overtakes := strings.Contains(r.latecomers, "["+e.Who()+"]") && e.Count("StartRead") == 1
	r.latecomers = strings.Replace(r.latecomers, "["+e.Who()+"]", "", 1)
	switch {
	case r.writer:
		return "a writer is inside (rule 1)"
	case r.rule == 3 && (r.writerOwed != 0 && e.Lulls() >= r.writerOwed || overtakes):
		return "readers were inside when it came, and the writer " + writerAhead(e).Who() + " waited; no writer that waited then has been in yet (rule 3)"
	}
	if r.readers++; e.Stage() != 0 && (r.admitted == nil || r.admitted.Before(e.Call)) {
		r.admitted = e.Call
	}
	return ""
}

func (r *room) writerEnters(e judge.Event) string {
	switch {
	case r.writer:
		return "another writer is inside (rule 1)"
	case r.readers > 0:
		return "a reader is inside (rule 1)"
	}
	for _, c := range e.Pending {
		if r.rule == 4 && c.Stage() != 0 && e.Lulls() >= int(c.Stage()) {
			return "the reader " + c.Who() + " was already waiting for a writer when it came, and has not been in yet (rule 4)"
		}
	}
	if r.writer, r.admitted = true, nil; e.Lulls() < r.writerOwed {
		r.writerOwed = 0
	}
	return ""
}

func (r *room) waits(e judge.Event) string {
	switch {
	case e.Op == "EndRead" || e.Op == "EndWrite":
		return "who leaves must wait for nobody"
	case r.readers == 0 && !r.writer:
		return "nobody is inside"
	case e.Op == "StartWrite" && r.readers > 0:
		r.writerOwed = cmp.Or(r.writerOwed, e.Lull)
	case e.Op == "StartRead" && r.writer:
		e.SetStage(cmp.Or(e.Stage(), judge.Stage(e.Lull)))
	case e.Op == "StartRead" && r.rule == 2:
		ahead := func(c *judge.Call) bool { return c.Op == "StartWrite" && !e.Before(c) }
		between := func(c *judge.Call) bool { return ahead(c) && !(c.Before(r.admitted) && c.Before(e.Call)) }
		if !slices.ContainsFunc(e.Pending, ahead) {
			return "only readers are inside, and no writer waits ahead of it (rule 2)"
		} else if e.Stage() != 0 && r.admitted != nil && !slices.ContainsFunc(e.Pending, between) {
			return r.admitted.Who() + ", who waited with it for the same writer, has gone in (rule 2)"
		}
	}
	return ""
}
