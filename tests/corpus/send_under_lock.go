package main

import "pvos/sys"

func init() { register("send-under-lock", deadlocks, sendUnderLock) }

// A sender holds a mutex that its receiver needs before it can receive.
func sendUnderLock(bug bool) {
	mutex := sys.CreateSem("mutex", 1)
	events := make(chan int)
	count := 0
	sender := sys.Spawn("sender", func() {
		with(mutex, func() {
			count++
			if bug {
				events <- 1
			}
		})
		if !bug {
			events <- 1
		}
	})
	with(mutex, func() { count++ })
	received := <-events
	sender.Join()
	sys.Assert(count+received == 3, "something was lost")
}
