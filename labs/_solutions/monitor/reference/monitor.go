package monitor

import "pvos/sys"

type Monitor struct{ mutex sys.Sem }

func New() *Monitor { return &Monitor{sys.CreateSem("monitor", 1)} }

func (m *Monitor) Enter() { m.mutex.Wait() }
func (m *Monitor) Leave() { m.mutex.Signal() }

// Each waiter has a semaphore of its own, so that its wakeup is kept for it.
type Cond struct {
	m       *Monitor
	waiters []sys.Sem
}

func (m *Monitor) NewCond() *Cond { return &Cond{m: m} }

func (c *Cond) Wait() {
	mine := sys.CreateSem("condition", 0)
	c.waiters = append(c.waiters, mine)
	c.m.Leave()
	mine.Wait()
	mine.Delete()
	c.m.Enter()
}

func (c *Cond) Signal() {
	if len(c.waiters) > 0 {
		c.waiters[0].Signal()
		c.waiters = c.waiters[1:]
	}
}

func (c *Cond) Broadcast() {
	for len(c.waiters) > 0 {
		c.Signal()
	}
}
