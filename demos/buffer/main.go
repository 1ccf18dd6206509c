// A producer and a consumer pass items through a buffer of three slots.
//
// One semaphore counts the empty slots and one the full. With a single process
// at each end, the two never use the same slot at once, so they need no mutex.
package main

import (
	"fmt"

	"pvos/sys"
)

const (
	slots = 3
	items = 10
)

func main() {
	var ring [slots]int
	empty := sys.CreateSem("empty", slots)
	full := sys.CreateSem("full", 0)

	producer := sys.Spawn("producer", func() {
		for i := range items {
			empty.Wait()
			ring[i%slots] = i * i
			full.Signal()
		}
	})

	// Hold the consumer back, to see a full buffer stop the producer.
	for producer.State() != sys.Waiting {
		sys.Yield()
	}
	filled, _ := full.Inspect()
	fmt.Printf("the producer filled %d slots and waits for an empty one\n", filled)
	sys.Assert(filled == slots, "it should have filled %d", slots)

	var received []int
	consumer := sys.Spawn("consumer", func() {
		for i := range items {
			full.Wait()
			received = append(received, ring[i%slots])
			empty.Signal()
		}
	})
	producer.Join()
	consumer.Join()

	fmt.Println("the consumer received", received)
	for i := range items {
		sys.Assert(received[i] == i*i, "item %d is wrong", i)
	}
}
