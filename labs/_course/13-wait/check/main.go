package main

import (
	"pvos/labs/judge"
	"pvos/labs/judge/script"
)

// The scripts are in labs/judge/script/semaphores.go, and the rules in calls.go beside it.
func main() {
	judge.Main(judge.Scenarios{
		"count": script.Counts, "queue": script.Queues, "errors": script.Refusals, "timeout": script.Timeouts,
		"harts": script.AnySemaphores, "load": func() { judge.Crowd(); judge.Load() },
	})
}
