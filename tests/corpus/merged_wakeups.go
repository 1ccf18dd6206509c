package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("merged-wakeups", deadlocks, mergedWakeups) }

// The server sleeps once for each client, but two early wakeups count as one.
func mergedWakeups(bug bool) {
	var requests atomic.Int32
	server := sys.Spawn("server", func() {
		if bug {
			sys.Sleep()
			sys.Sleep()
			return
		}
		for requests.Load() < 2 {
			sys.Sleep()
		}
	})
	together("client", 2, func(int) {
		requests.Add(1)
		sys.Wakeup(server)
	})
	server.Join()
}
