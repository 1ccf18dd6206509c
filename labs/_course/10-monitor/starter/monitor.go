// Package monitor is a lock with conditions to wait for.
package monitor

// A Monitor admits one process at a time.
type Monitor struct {
	// TODO
}

// New returns a monitor with nobody inside.
func New() *Monitor {
	return &Monitor{}
}

// Enter returns when the caller is inside.
func (m *Monitor) Enter() {
}

// Leave lets the next process in.
func (m *Monitor) Leave() {
}

// A Cond is something that processes in a monitor wait for.
type Cond struct {
	// TODO
}

// NewCond returns a condition of m that nobody waits for.
func (m *Monitor) NewCond() *Cond {
	return &Cond{}
}

// Wait leaves the monitor, waits for a Signal or a Broadcast, and enters again.
func (c *Cond) Wait() {
}

// Signal wakes the longest waiter, if there is one.
func (c *Cond) Signal() {
}

// Broadcast wakes every waiter.
func (c *Cond) Broadcast() {
}
