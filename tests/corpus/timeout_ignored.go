package main

import (
	"time"

	"pvos/sys"
)

func init() { register("timeout-ignored", panics, timeoutIgnored) }

// A process goes into the critical section although its wait timed out.
func timeoutIgnored(bug bool) {
	mutex := sys.CreateSem("mutex", 1)
	var d section
	together("P", 2, func(int) {
		if err := mutex.WaitFor(time.Second); err != nil && !bug {
			return
		}
		d.visit()
		mutex.Signal()
	})
}
