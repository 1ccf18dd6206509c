package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("buffer-producers", panics, bufferProducers) }

// Two producers claim slots atomically, but the later slot may be filled and
// announced first.
func bufferProducers(bug bool) {
	var ring [2]atomic.Bool
	var tail atomic.Int32
	mutex, full := sys.CreateSem("mutex", 1), sys.CreateSem("full", 0)
	producers := spawnEach("producer", len(ring), func(int) {
		withIf(!bug, mutex, func() { ring[tail.Add(1)-1].Store(true) })
		full.Signal()
	})
	for i := range len(ring) {
		full.Wait()
		sys.Assert(ring[i].Load(), "slot %d is still empty", i)
	}
	join(producers...)
}
