package main

import (
	"strconv"
	"sync/atomic"

	"pvos/sys"
)

func join(processes ...sys.Process) {
	for _, p := range processes {
		p.Join()
	}
}

// spawnEach starts n processes, named name0 and so on.
func spawnEach(name string, n int, body func(i int)) []sys.Process {
	processes := make([]sys.Process, n)
	for i := range processes {
		processes[i] = sys.Spawn(name+strconv.Itoa(i), func() { body(i) })
	}
	return processes
}

// together runs n processes to their end.
func together(name string, n int, body func(i int)) {
	join(spawnEach(name, n, body)...)
}

// with runs body between a WAIT and a SIGNAL.
func with(mutex sys.Sem, body func()) {
	mutex.Wait()
	body()
	mutex.Signal()
}

// withIf is with, for a case whose bug is to leave the mutex out.
func withIf(locked bool, mutex sys.Sem, body func()) {
	if locked {
		with(mutex, body)
	} else {
		body()
	}
}

// A section is a critical section that notices a second occupant.
type section struct{ inside atomic.Int32 }

func (s *section) visit() {
	sys.Assert(s.inside.Add(1) == 1, "two processes are in the critical section")
	s.inside.Add(-1)
}
