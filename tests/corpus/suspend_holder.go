package main

import "pvos/sys"

func init() { register("suspend-holder", deadlocks, suspendHolder) }

// A parent suspends its child, which may hold the mutex, and then wants the mutex.
func suspendHolder(bug bool) {
	mutex := sys.CreateSem("mutex", 1)
	steps := 0
	child := sys.Spawn("child", func() { with(mutex, func() { steps++ }) })
	if !bug {
		mutex.Wait()
	}
	suspended := sys.Suspend(child) == nil
	if bug {
		mutex.Wait()
	}
	steps++
	mutex.Signal()
	if suspended {
		sys.Assert(sys.Resume(child) == nil, "Resume failed")
	}
	child.Join()
	sys.Assert(steps == 2, "%d steps", steps)
}
