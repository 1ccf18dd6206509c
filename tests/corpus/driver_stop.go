package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("driver-stop", panics, driverStop) }

// A request checks that the driver is not stopping and then counts itself in.
// The driver can stop between the two.
func driverStop(bug bool) {
	var stopping, stopped atomic.Bool
	var users atomic.Int32
	users.Store(1) // the driver itself
	idle := sys.CreateSem("idle", 0)
	leave := func() {
		if users.Add(-1) == 0 {
			idle.Signal()
		}
	}
	request := sys.Spawn("request", func() {
		if bug && stopping.Load() {
			return
		}
		users.Add(1)
		defer leave()
		if !bug && stopping.Load() {
			return
		}
		sys.Assert(!stopped.Load(), "a request ran on a stopped driver")
	})
	stopping.Store(true)
	leave()
	idle.Wait()
	stopped.Store(true)
	request.Join()
}
