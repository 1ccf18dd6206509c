package main

import (
	"pvos/labs/judge"
	"pvos/labs/judge/script"
)

// The scripts are in labs/judge/script/semaphores.go, and the rules in calls.go beside it.
func main() {
	judge.Main(judge.Scenarios{
		"queue": script.Queues, "ready": script.TwoSemaphores, "timeout": script.Timeouts, "errors": script.Refusals, "harts": script.OneSemaphore,
		"load": judge.Crowd,
	})
}
