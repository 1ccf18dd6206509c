package main

import (
	"sync/atomic"
	"time"

	"pvos/sys"
)

func init() { register("late-reply", panics, lateReply) }

// A client gives up on a request, and takes its late reply for the next one's.
func lateReply(bug bool) {
	asked, replied := sys.CreateSem("asked", 0), sys.CreateSem("replied", 0)
	var answered atomic.Int32
	server := sys.Spawn("server", func() {
		for range 2 {
			asked.Wait()
			answered.Add(1)
			replied.Signal()
		}
	})
	asked.Signal()
	gaveUp := replied.WaitFor(time.Second) != nil
	asked.Signal()
	if gaveUp && !bug {
		replied.Wait()
	}
	replied.Wait()
	sys.Assert(answered.Load() == 2, "that was the reply to the first request")
	server.Join()
}
