package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("waitgroup-done", races, waitgroupDone) }

// Workers call Done before they store their results.
func waitgroupDone(bug bool) {
	var wg sync.WaitGroup
	var results [2]int
	wg.Add(len(results))
	workers := spawnEach("worker", len(results), func(i int) {
		if bug {
			wg.Done()
		} else {
			defer wg.Done()
		}
		results[i] = i + 1
	})
	wg.Wait()
	sum := results[0] + results[1]
	join(workers...)
	sys.Assert(sum == 3, "the sum is %d", sum)
}
