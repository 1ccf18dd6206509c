package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("test-then-set", panics, testThenSet) }

// The lecture's first spin lock tests and sets in two steps.
func testThenSet(bug bool) {
	var x uint32
	var d section
	together("P", 2, func(int) {
		if bug {
			for atomic.LoadUint32(&x) == 1 {
			}
			atomic.StoreUint32(&x, 1)
		} else {
			for sys.TSL(&x) == 1 {
			}
		}
		d.visit()
		atomic.StoreUint32(&x, 0)
	})
}
