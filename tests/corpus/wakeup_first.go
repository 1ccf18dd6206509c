package main

import "pvos/sys"

func init() { register("wakeup-first", races, wakeupFirst) }

// The server wakes its client before it writes the reply.
func wakeupFirst(bug bool) {
	reply := 0
	client := sys.Self()
	server := sys.Spawn("server", func() {
		if bug {
			sys.Wakeup(client)
		} else {
			defer sys.Wakeup(client)
		}
		reply = 42
	})
	sys.Sleep()
	seen := reply
	server.Join()
	sys.Assert(seen == 42, "the reply was %d", seen)
}
