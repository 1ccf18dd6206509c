package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("stale-wakeup", panics, staleWakeup) }

// A client that finds its reply ready skips SLEEP. The unused wakeup then ends
// its next SLEEP too soon.
func staleWakeup(bug bool) {
	var answered atomic.Int32
	requests := sys.CreateSem("requests", 0)
	client := sys.Self()
	server := sys.Spawn("server", func() {
		for range 2 {
			requests.Wait()
			answered.Add(1)
			sys.Wakeup(client)
		}
	})
	for n := range int32(2) {
		requests.Signal()
		for answered.Load() == n {
			sys.Sleep()
			if bug {
				break
			}
		}
		sys.Assert(answered.Load() > n, "woken with no reply to request %d", n)
	}
	server.Join()
}
