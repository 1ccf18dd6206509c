package judge

import (
	"fmt"
	"runtime"
	"slices"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

// Load is a scenario for any kernel lab. Its processes contend for a semaphore,
// time out, wake each other and allocate, while the kernel audits its tables.
func Load() {
	const workers = 6
	rounds := 200 / sys.Harts() // harts that take turns share one clock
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

// Crowd is a scenario for a lab on semaphores: twice, 60 processes join one queue
// and pass in that order. Then a few do, again and again, while Go's collector borrows them.
// Last, the timer signals.
func Crowd() {
	s := sys.CreateSem("s", 0)
	queueUp(s, 60, func() {})
	queueUp(s, 60, func() {})
	for round := range 12 {
		queueUp(s, 6, func() {
			Spawn("collector", runtime.GC)
			for range round % 4 {
				sys.Yield()
			}
		})
	}
	s.SignalEvery(50 * time.Microsecond)
	for range 3 {
		s.Wait()
	}
	s.Delete()
}

// Bystanders has so many processes wait that the next four have the highest PIDs, past the number
// of processes that there can be. They go when leave is called.
func Bystanders() (leave func()) {
	runtime.GC() // for which Go makes some threads of its own
	s := sys.CreateSem("bystanders", 0)
	for range abi.MaxProcesses - 5 {
		sys.Spawn("bystander", func() { s.WaitFor(sys.Forever) })
	}
	return s.Delete
}

// queueUp has processes wait for s, every second one with a distant time limit, and then signals each.
func queueUp(s sys.Sem, size int, meanwhile func()) {
	var all []sys.Process
	for i := range size {
		wait := s.Wait
		if i%2 == 0 {
			wait = func() { Require(s.WaitFor(time.Hour) == nil, "a wait of an hour at most has ended with no pass") }
		}
		all = append(all, Queue(fmt.Sprint("P", i+1), wait))
		Require(!Done(all[i]), "%v passed a semaphore that had no pass, and %d waiters", all[i], i)
	}
	meanwhile()
	for i := range all {
		count, queue := s.Inspect()
		Require(count == i-size && slices.Equal(queue, all[i:]),
			"after %d WAITs and %d SIGNALs, the count is %d, and the queue has %d from %v on", size, i, count, len(queue), queue[:min(len(queue), 4)])
		s.Signal()
	}
	Join()
}
