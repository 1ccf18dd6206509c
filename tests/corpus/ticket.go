package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("ticket", livelocks, ticket) }

// A ticket lock hands out tickets in two steps. If the counter slips back, a
// latecomer draws a number that has been served already.
func ticket(bug bool) {
	var next, serving atomic.Int32
	together("P", 3, func(int) {
		var mine int32
		if bug {
			mine = next.Load()
			next.Store(mine + 1)
		} else {
			mine = next.Add(1) - 1
		}
		for serving.Load() != mine {
			sys.Yield()
		}
		serving.Store(mine + 1)
	})
}
