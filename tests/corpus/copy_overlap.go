package main

import "pvos/sys"

func init() { register("copy-overlap", races, copyOverlap) }

// Two processes copy into halves of one buffer, and the halves overlap by a byte.
func copyOverlap(bug bool) {
	buffer := make([]byte, 8)
	middle := 4
	if bug {
		middle = 3
	}
	join(
		sys.Spawn("left", func() { copy(buffer, "left") }),
		sys.Spawn("right", func() { copy(buffer[middle:], "half") }),
	)
	sys.Assert(string(buffer) == "lefthalf", "the buffer holds %q", buffer)
}
