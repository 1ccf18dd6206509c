package main

import "sync/atomic"

func init() { register("use-after-teardown", panics, useAfterTeardown) }

// An order violation: main joins all its workers but one, and drops their queue.
func useAfterTeardown(bug bool) {
	var queue atomic.Pointer[atomic.Int32]
	queue.Store(new(atomic.Int32))
	workers := spawnEach("worker", 3, func(int) { queue.Load().Add(1) })
	if bug {
		join(workers[1:]...)
	} else {
		join(workers...)
	}
	queue.Store(nil)
	workers[0].Join()
}
