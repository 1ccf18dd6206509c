package main

import (
	"fmt"
	"slices"

	"pvos/labs/judge"
)

// table holds the rules of a Table.
type table struct {
	seats    int
	parallel bool       // also judge whether those wait who need not
	eating   judge.List // 1 for each seat that is
	eaters   int
}

// eater returns a neighbour of c's who eats, or -1.
func (t *table) eater(c *judge.Call) int {
	for _, step := range []int{1, t.seats - 1} {
		if next := (c.Int(0) + step) % t.seats; t.eating.At(next) == 1 {
			return next
		}
	}
	return -1
}

func (t *table) Allow(e judge.Event) string {
	picks := e.Op == "PickUp"
	switch {
	case e.Kind == judge.Called && !picks:
		t.eating.Set(e.Int(0), 0)
		t.eaters--
	case e.Kind == judge.Returns && picks && t.eater(e.Call) >= 0:
		return fmt.Sprintf("its neighbour in seat %d is eating", t.eater(e.Call))
	case e.Kind == judge.Returns && picks:
		t.eating.Set(e.Int(0), 1)
		t.eaters++
	case e.Kind != judge.Waits:
	case !picks:
		return "who puts down must wait for nobody"
	case t.eaters == 0:
		return "nobody is eating at its table, so nobody there will end the wait"
	case t.parallel && !slices.ContainsFunc(e.Pending, func(c *judge.Call) bool { return t.eater(c) >= 0 }):
		return "nobody who waits has a neighbour who is eating"
	}
	return ""
}
