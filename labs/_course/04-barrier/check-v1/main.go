package main

import (
	"fmt"
	"sync/atomic"

	barrier "lab"

	"pvos/labs/judge"
)

func main() {
	judge.Main(judge.Scenarios{
		"once":   once,
		"pair":   func() { rounds(2, 4) },
		"rounds": func() { rounds(3, 3) },
	})
}

func once() {
	for _, n := range []int{1, 4} {
		b := barrier.New(n)
		var passed atomic.Int32
		for i := range n {
			judge.Require(passed.Load() == 0, "a barrier for %d let a process pass when %d had come", n, i)
			judge.Arrive(fmt.Sprint("P", i+1), func() {
				b.Wait()
				passed.Add(1)
			})
		}
		judge.Join()
	}
}

func rounds(n, rounds int32) {
	b := barrier.New(int(n))
	come := make([]atomic.Int32, rounds)
	for i := range n {
		judge.Spawn(fmt.Sprint("P", i+1), func() {
			for round := range come {
				come[round].Add(1)
				b.Wait()
				here := come[round].Load()
				judge.Require(here == n, "P%d left round %d when only %d of %d had come", i+1, round+1, here, n)
			}
		})
	}
}
