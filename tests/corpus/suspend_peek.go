package main

import "pvos/sys"

func init() { register("suspend-peek", races, suspendPeek) }

// A parent looks at its child's progress after it has resumed the child.
func suspendPeek(bug bool) {
	progress := 0
	finish := sys.CreateSem("finish", 0)
	child := sys.Spawn("child", func() {
		progress = 1
		finish.Wait() // so that the child is there to be suspended
	})
	sys.Assert(sys.Suspend(child) == nil, "Suspend failed")
	seen := progress
	sys.Assert(sys.Resume(child) == nil, "Resume failed")
	if bug {
		seen = progress
	}
	finish.Signal()
	child.Join()
	sys.Assert(seen <= progress, "progress went backwards")
}
