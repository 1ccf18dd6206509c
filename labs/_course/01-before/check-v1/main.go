package main

import (
	"sync/atomic"

	before "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{"order": order, "meet": meet, "again": again})
}

func order() {
	var ended, followed atomic.Bool
	a := func() { ended.Store(true) }
	b := func() {
		judge.Require(ended.Load(), "B started before A had ended")
		followed.Store(true)
	}
	for _, start := range []func(*before.Order){
		func(o *before.Order) {
			judge.Spawn("first", func() { o.First(a) })
			judge.Spawn("second", func() { o.Second(b) })
		},
		func(o *before.Order) {
			judge.Arrive("second", func() { o.Second(b) })
			judge.Spawn("first", func() { o.First(a) })
		},
		func(o *before.Order) {
			first := judge.Arrive("first", func() { o.First(a) })
			judge.Require(judge.Done(first), "First waits for Second, which it need not")
			judge.Spawn("second", func() { o.Second(b) })
		},
	} {
		start(before.NewOrder())
		judge.Join()
		judge.Require(ended.Swap(false) && followed.Swap(false), "A or B was never called")
	}
}

func meet() {
	r := before.NewRendezvous()
	left := judge.Arrive("left", r.Left)
	judge.Require(!judge.Done(left), "Left returned before Right was called")
	judge.Spawn("right", r.Right)
	judge.Join()

	r = before.NewRendezvous()
	right := judge.Arrive("right", r.Right)
	judge.Require(!judge.Done(right), "Right returned before Left was called")
	judge.Spawn("left", r.Left)
	judge.Join()

	rounds(1)
}

func again() { rounds(3) }

func rounds(n int32) {
	r := before.NewRendezvous()
	var lefts, rights atomic.Int32
	side := func(call func(), mine, theirs *atomic.Int32) {
		for range n {
			round := mine.Add(1)
			call()
			judge.Require(theirs.Load() >= round, "one side left meeting %d before the other had come to it", round)
		}
	}
	judge.Spawn("left", func() { side(r.Left, &lefts, &rights) })
	judge.Spawn("right", func() { side(r.Right, &rights, &lefts) })
}
