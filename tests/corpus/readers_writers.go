package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("readers-writers", panics, readersWriters) }

// The count of readers is atomic but has no mutex, so the second reader walks in
// while the first still waits for the writer.
func readersWriters(bug bool) {
	mutex, room := sys.CreateSem("mutex", 1), sys.CreateSem("room", 1)
	var readers atomic.Int32
	var writing atomic.Bool
	writer := sys.Spawn("writer", func() {
		with(room, func() {
			writing.Store(true)
			writing.Store(false)
		})
	})
	together("reader", 2, func(int) {
		withIf(!bug, mutex, func() {
			if readers.Add(1) == 1 {
				room.Wait()
			}
		})
		sys.Assert(!writing.Load(), "a reader is in with the writer")
		withIf(!bug, mutex, func() {
			if readers.Add(-1) == 0 {
				room.Signal()
			}
		})
	})
	writer.Join()
}
