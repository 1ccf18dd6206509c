package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("tsl-early-release", races, tslEarlyRelease) }

// A TSL lock is released one statement too soon.
func tslEarlyRelease(bug bool) {
	var x uint32
	total := 0
	together("P", 2, func(int) {
		for sys.TSL(&x) == 1 {
		}
		if bug {
			atomic.StoreUint32(&x, 0)
			total++
		} else {
			total++
			atomic.StoreUint32(&x, 0)
		}
	})
	sys.Assert(total == 2, "the total is %d", total)
}
