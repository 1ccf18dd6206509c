package main

import "pvos/sys"

func init() { register("delete-early", panics, deleteEarly) }

// The last worker reports that it is done while it still holds the mutex, and
// main deletes the mutex under it.
func deleteEarly(bug bool) {
	mutex, done := sys.CreateSem("mutex", 1), sys.CreateSem("done", 0)
	left := 2
	workers := spawnEach("worker", left, func(int) {
		with(mutex, func() {
			if left--; left == 0 {
				done.Signal()
			}
		})
	})
	done.Wait()
	if !bug {
		mutex.Wait()
	}
	mutex.Delete()
	join(workers...)
}
