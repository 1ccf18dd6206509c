package main

import "sync"

func init() { register("close-twice", panics, closeTwice) }

// Two goroutines each close a channel unless it is closed already.
func closeTwice(bug bool) {
	quit := make(chan struct{})
	var mu sync.Mutex
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			if !bug {
				mu.Lock()
				defer mu.Unlock()
			}
			select {
			case <-quit:
			default:
				close(quit)
			}
		})
	}
	wg.Wait()
}
