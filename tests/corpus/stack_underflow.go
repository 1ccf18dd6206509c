package main

import "pvos/sys"

func init() { register("stack-underflow", panics, stackUnderflow) }

// A flag says that something was pushed once, and is read as "not empty".
func stackUnderflow(bug bool) {
	const turns = 4
	mutex := sys.CreateSem("mutex", 1)
	depth, pushed := 0, false
	pusher := sys.Spawn("pusher", func() {
		for range turns {
			with(mutex, func() { depth, pushed = depth+1, true })
		}
	})
	popper := sys.Spawn("popper", func() {
		for range turns {
			with(mutex, func() {
				if pushed {
					sys.Assert(depth > 0, "pop from an empty stack")
					depth--
					pushed = bug || depth > 0
				}
			})
		}
	})
	join(pusher, popper)
}
