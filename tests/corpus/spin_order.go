package main

import "pvos/sys"

func init() { register("spin-order", livelocks, spinOrder) }

// Two spin locks are taken in opposite orders, so both processes spin for ever.
func spinOrder(bug bool) {
	var locks [2]sys.SpinLock
	total := 0
	together("P", 2, func(i int) {
		first := 0
		if bug {
			first = i
		}
		locks[first].With(func() {
			locks[1-first].With(func() { total++ })
		})
	})
	sys.Assert(total == 2, "the total is %d", total)
}
