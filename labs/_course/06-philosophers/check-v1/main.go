package main

import (
	"fmt"
	"sync/atomic"

	philosophers "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"neighbours": neighbours,
		"ring":       func() { dine(2, 2); dine(3, 2) },
		"five":       func() { dine(5, 1) },
		"parallel":   parallel,
	})
}

func name(seat int) string { return fmt.Sprint("seat ", seat) }

// meal returns a process that eats once, and takes no time over it.
func meal(t *philosophers.Table, seat int) func() {
	return func() {
		t.PickUp(seat)
		t.PutDown(seat)
	}
}

func neighbours() {
	const n = 5
	t := philosophers.New(n)
	for seat := range n {
		for _, next := range []int{(seat + 1) % n, (seat + n - 1) % n} {
			t.PickUp(seat)
			p := judge.Arrive(name(next), meal(t, next))
			judge.Require(!judge.Done(p), "seat %d ate while its neighbour in seat %d had the fork", next, seat)
			t.PutDown(seat)
			judge.Join()
		}
	}
}

func dine(n, meals int) {
	t := philosophers.New(n)
	eating := make([]atomic.Bool, n)
	for seat := range n {
		judge.Spawn(name(seat), func() {
			for range meals {
				t.PickUp(seat)
				eating[seat].Store(true)
				for _, next := range []int{(seat + 1) % n, (seat + n - 1) % n} {
					judge.Require(!eating[next].Load(), "seats %d and %d eat with the same fork", seat, next)
				}
				eating[seat].Store(false)
				t.PutDown(seat)
			}
		})
	}
	judge.Join()
}

func parallel() {
	together(5, 0, 2)
	together(5, 4, 1)
	together(5, 3, 0)
	together(6, 1, 3, 5)
}

func together(n int, seats ...int) {
	t := philosophers.New(n)
	for i, seat := range seats {
		p := judge.Arrive(name(seat), func() { t.PickUp(seat) })
		judge.Require(judge.Done(p), "seat %d of %d waits, though only %v are eating", seat, n, seats[:i])
	}
}
