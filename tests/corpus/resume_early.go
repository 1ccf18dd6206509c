package main

import (
	"errors"

	"pvos/sys"
)

func init() { register("resume-early", deadlocks, resumeEarly) }

// One ancestor suspends and another resumes. Unlike a wakeup, an early RESUME
// is not remembered.
func resumeEarly(bug bool) {
	var worker sys.Process
	born, stopped := sys.CreateSem("born", 0), sys.CreateSem("stopped", 0)
	finish := sys.CreateSem("finish", 0)
	parent := sys.Spawn("parent", func() {
		worker = sys.Spawn("worker", finish.Wait)
		born.Signal()
		sys.Assert(sys.Suspend(worker) == nil, "Suspend failed")
		stopped.Signal()
	})
	born.Wait()
	if !bug {
		stopped.Wait()
	}
	err := sys.Resume(worker)
	sys.Assert(err == nil || errors.Is(err, sys.ErrState), "Resume: %v", err)
	parent.Join()
	finish.Signal()
	worker.Join()
}
