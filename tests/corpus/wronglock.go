package main

import (
	"strconv"
	"sync/atomic"

	"pvos/sys"
)

func init() {
	for _, others := range []int{2, 7} {
		register("wronglock-"+strconv.Itoa(others), panics, func(bug bool) { wronglock(others, bug) })
	}
}

// One process counts under one lock, and all the others under another.
func wronglock(others int, bug bool) {
	var value atomic.Int32
	right := sys.CreateSem("right", 1)
	theirs := right
	if bug {
		theirs = sys.CreateSem("wrong", 1)
	}
	checker := sys.Spawn("checker", func() {
		with(right, func() {
			before := value.Load()
			value.Add(1)
			sys.Assert(value.Load() == before+1, "the value changed under the lock")
		})
	})
	together("other", others, func(int) { with(theirs, func() { value.Add(1) }) })
	checker.Join()
}
