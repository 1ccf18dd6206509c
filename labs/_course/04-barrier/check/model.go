package main

import (
	"fmt"

	"pvos/labs/judge"
)

// rounds holds the rules of a Barrier. A call's Note is its round, from 0.
type rounds struct {
	n    int
	come judge.List // to each round
}

func (r *rounds) Allow(e judge.Event) string {
	round := e.Note.(int)
	switch come := r.come.At(round); {
	case e.Kind == judge.Called:
		r.come.Set(round, come+1)
	case e.Kind == judge.Returns && come < r.n:
		return fmt.Sprintf("only %d of %d have come to round %d", come, r.n, round+1)
	case e.Kind == judge.Waits && come == r.n:
		return fmt.Sprintf("all have come to round %d", round+1)
	}
	return ""
}
