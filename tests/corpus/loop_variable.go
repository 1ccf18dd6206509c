package main

import "pvos/sys"

func init() { register("loop-variable", races, loopVariable) }

// Goroutines read a variable that the loop which starts them goes on changing.
func loopVariable(bug bool) {
	results := make(chan int)
	job := 0
	for range 2 {
		job++
		if bug {
			go func() { results <- job }()
		} else {
			go func(job int) { results <- job }(job)
		}
	}
	sum := <-results + <-results
	sys.Assert(sum == 3, "the sum is %d", sum)
}
