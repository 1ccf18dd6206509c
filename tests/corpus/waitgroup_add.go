package main

import (
	"sync"
	"sync/atomic"

	"pvos/sys"
)

func init() { register("waitgroup-add", panics, waitgroupAdd) }

// Goroutines add themselves to the WaitGroup, perhaps after Wait has returned.
func waitgroupAdd(bug bool) {
	var wg sync.WaitGroup
	var finished atomic.Int32
	for range 2 {
		if !bug {
			wg.Add(1)
		}
		go func() {
			if bug {
				wg.Add(1)
			}
			finished.Add(1)
			wg.Done()
		}()
	}
	wg.Wait()
	sys.Assert(finished.Load() == 2, "Wait returned too soon")
}
