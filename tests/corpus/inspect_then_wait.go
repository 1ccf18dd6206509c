package main

import "pvos/sys"

func init() { register("inspect-then-wait", deadlocks, inspectThenWait) }

// Customers look for a free chair and then sit down, in two steps.
func inspectThenWait(bug bool) {
	chairs := sys.CreateSem("chairs", 2)
	together("customer", 3, func(int) {
		if !bug {
			chairs.TryWait()
		} else if free, _ := chairs.Inspect(); free > 0 {
			chairs.Wait()
		}
	})
	free, _ := chairs.Inspect()
	sys.Assert(free == 0, "%d chairs are free", free)
}
