package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("extra-signal", panics, extraSignal) }

// The path for an empty shelf signals the mutex twice, and from then on the
// mutex admits two.
func extraSignal(bug bool) {
	mutex := sys.CreateSem("mutex", 1)
	var d section
	var stocked atomic.Bool
	supplier := sys.Spawn("supplier", func() { stocked.Store(true) })
	together("customer", 3, func(int) {
		mutex.Wait()
		d.visit()
		if !stocked.Load() && bug {
			mutex.Signal()
		}
		mutex.Signal()
	})
	supplier.Join()
}
