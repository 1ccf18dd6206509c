package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("publish-early", races, publishEarly) }

// An atomic flag announces data that has not been written yet.
func publishEarly(bug bool) {
	var ready atomic.Bool
	data := 0
	writer := sys.Spawn("writer", func() {
		if bug {
			ready.Store(true)
		}
		data = 42
		ready.Store(true)
	})
	for !ready.Load() {
	}
	seen := data
	writer.Join()
	sys.Assert(seen == 42, "the data was %d", seen)
}
