package main

import "sync/atomic"

func init() { register("flags", livelocks, flags) }

// Each process raises its flag and spins until the other's drops. In the twin,
// process 1 gives way.
func flags(bug bool) {
	var wants [2]atomic.Bool
	var d section
	together("P", 2, func(me int) {
		wants[me].Store(true)
		for wants[1-me].Load() {
			if me == 1 && !bug {
				wants[1].Store(false)
				for wants[0].Load() {
				}
				wants[1].Store(true)
			}
		}
		d.visit()
		wants[me].Store(false)
	})
}
