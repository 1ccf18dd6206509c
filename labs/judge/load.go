package judge

import (
	"fmt"
	"time"

	"pvos/sys"
)

// Load is a scenario for any kernel lab. Its processes contend for a semaphore,
// time out, wake each other and allocate, while the kernel audits its tables.
func Load() {
	const workers, rounds = 6, 200
	mutex := sys.CreateSem("mutex", 1)
	turns := make([]sys.Sem, workers)
	for i := range turns {
		turns[i] = sys.CreateSem(fmt.Sprint("turn ", i+1), 0)
	}
	var entries []int
	for i := range workers {
		Spawn(fmt.Sprint("worker", i+1), func() {
			for round := range rounds {
				for mutex.WaitFor(time.Duration(round+1)*10*time.Microsecond) != nil {
					sys.Audit()
				}
				before := len(entries)
				if round%8 == 0 {
					sys.Yield()
				}
				Require(len(entries) == before, "two processes were inside a critical section")
				entries = append(entries, i)
				mutex.Signal()

				turns[(i+1)%workers].Signal()
				turns[i].Wait()
			}
		})
	}
	Join()
	sys.Audit()
	count, _ := mutex.Inspect()
	Require(len(entries) == workers*rounds && count == 1,
		"after %d critical sections, %d are recorded and the mutex has count %d", workers*rounds, len(entries), count)
}
