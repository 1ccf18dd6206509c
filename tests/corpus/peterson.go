package main

import "sync/atomic"

func init() { register("peterson", panics, peterson) }

// Peterson's lock gives the turn away before it raises its flag.
func peterson(bug bool) {
	var wants [2]atomic.Bool
	var turn atomic.Int32
	var d section
	together("P", 2, func(me int) {
		other := int32(1 - me)
		if bug {
			turn.Store(other)
			wants[me].Store(true)
		} else {
			wants[me].Store(true)
			turn.Store(other)
		}
		for wants[other].Load() && turn.Load() == other {
		}
		d.visit()
		wants[me].Store(false)
	})
}
