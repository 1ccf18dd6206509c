package main

import (
	"strconv"

	"pvos/sys"
)

func init() { register("philosophers", deadlocks, philosophers) }

// Five philosophers all take the left fork first.
func philosophers(bug bool) {
	const seats = 5
	var forks [seats]sys.Sem
	var uses [seats]int
	for i := range forks {
		forks[i] = sys.CreateSem("fork"+strconv.Itoa(i), 1)
	}
	together("philosopher", seats, func(i int) {
		first, second := i, (i+1)%seats
		if !bug && second < first {
			first, second = second, first
		}
		with(forks[first], func() {
			with(forks[second], func() {
				uses[first]++
				uses[second]++
			})
		})
	})
	sys.Assert(uses == [seats]int{2, 2, 2, 2, 2}, "the forks were used %v times", uses)
}
