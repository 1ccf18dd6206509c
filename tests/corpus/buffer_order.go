package main

import "pvos/sys"

func init() { register("buffer-order", deadlocks, bufferOrder) }

// The producer takes the mutex before it waits for an empty slot.
func bufferOrder(bug bool) {
	const slots, items = 2, 3
	mutex := sys.CreateSem("mutex", 1)
	empty, full := sys.CreateSem("empty", slots), sys.CreateSem("full", 0)
	var ring [slots]int
	first, second := empty, mutex
	if bug {
		first, second = mutex, empty
	}
	producer := sys.Spawn("producer", func() {
		for i := range items {
			first.Wait()
			second.Wait()
			ring[i%slots] = i
			mutex.Signal()
			full.Signal()
		}
	})
	for i := range items {
		full.Wait()
		with(mutex, func() { sys.Assert(ring[i%slots] == i, "item %d is wrong", i) })
		empty.Signal()
	}
	producer.Join()
}
