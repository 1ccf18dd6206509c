package main

import "pvos/sys"

var rounds int

// A monitor has two locks where it should have one.
type monitor struct {
	locks          [2]sys.Sem
	waiting, limit int
	ring           []int
	seen           map[int]bool
}

func newMonitor() *monitor {
	m := &monitor{ring: make([]int, 4), seen: map[int]bool{}}
	m.locks = [2]sys.Sem{sys.CreateSem("lock", 1), sys.CreateSem("lock", 1)}
	m.limit = 2
	return m
}

func (m *monitor) enter(i int) {
	m.locks[i].Wait()
	if m.waiting < m.limit {
		m.waiting++
	}
	m.ring[m.waiting] = 7
	m.seen[i] = true
	rounds++
	m.limit--
	m.locks[i].Signal()
}
