package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("atomic-maximum", panics, atomicMaximum) }

// A maximum is kept with an atomic load and an atomic store, where it needs a
// compare-and-swap.
func atomicMaximum(bug bool) {
	var best atomic.Int32
	together("P", 3, func(i int) {
		mine := int32(i + 1)
		for seen := best.Load(); seen < mine; seen = best.Load() {
			if bug {
				best.Store(mine)
				return
			}
			best.CompareAndSwap(seen, mine)
		}
	})
	sys.Assert(best.Load() == 3, "the maximum is wrong")
}
