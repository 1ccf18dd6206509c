package main

import (
	"strconv"
	"sync/atomic"

	"pvos/sys"
)

func init() {
	for _, setters := range []int{2, 9, 49, 99} {
		register("reorder-"+strconv.Itoa(setters), panics, func(bug bool) { reorder(setters, bug) })
	}
}

// Identical setters update two variables, and one checker may see the update
// half done. That needs the checker to run before any setter has finished.
func reorder(setters int, bug bool) {
	var a, b atomic.Int32
	mutex := sys.CreateSem("mutex", 1)
	all := spawnEach("setter", setters, func(int) {
		withIf(!bug, mutex, func() {
			a.Store(1)
			b.Store(-1)
		})
	})
	checker := sys.Spawn("checker", func() {
		withIf(!bug, mutex, func() {
			untouched := a.Load() == 0 && b.Load() == 0
			sys.Assert(untouched || a.Load() == 1 && b.Load() == -1, "the update is half done")
		})
	})
	join(append(all, checker)...)
}
