package main

import (
	"strconv"

	"pvos/sys"
)

func init() {
	for _, writers := range []int{1, 19, 99} {
		register("twostage-"+strconv.Itoa(writers), panics, func(bug bool) { twostage(writers, bug) })
	}
}

// Identical writers update in two stages, each under its own lock. One reader
// may come between them, but only before any writer has done the second.
func twostage(writers int, bug bool) {
	var first, second int
	lock1, lock2 := sys.CreateSem("lock1", 1), sys.CreateSem("lock2", 1)
	all := spawnEach("writer", writers, func(int) {
		lock1.Wait()
		first = 1
		stage2 := first + 1
		if bug {
			lock1.Signal()
		}
		with(lock2, func() { second = stage2 })
		if !bug {
			lock1.Signal()
		}
	})
	reader := sys.Spawn("reader", func() {
		var seen int
		with(lock1, func() { seen = first })
		if seen != 0 {
			with(lock2, func() { sys.Assert(second == seen+1, "the second stage is missing") })
		}
	})
	join(append(all, reader)...)
}
