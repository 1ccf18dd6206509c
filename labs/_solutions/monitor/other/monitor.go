package monitor

import "pvos/sys"

type Monitor struct{ mutex sys.Sem }

func New() *Monitor { return &Monitor{sys.CreateSem("monitor", 1)} }

func (m *Monitor) Enter() { m.mutex.Wait() }
func (m *Monitor) Leave() { m.mutex.Signal() }

// The waiters stand in a chain, and only its first waits for a wakeup. The
// signaller stays until that one has taken it, so nobody else can.
type Cond struct {
	m           *Monitor
	waiting     int
	last        sys.Sem // signalled when the last in the chain has been woken
	wake, woken sys.Sem
}

func (m *Monitor) NewCond() *Cond {
	return &Cond{m: m, last: sys.CreateSem("chain", 1), wake: sys.CreateSem("wake", 0), woken: sys.CreateSem("woken", 0)}
}

func (c *Cond) Wait() {
	before, mine := c.last, sys.CreateSem("chain", 0)
	c.last = mine
	c.waiting++
	c.m.Leave()
	before.Wait()
	before.Delete()
	c.wake.Wait()
	mine.Signal()
	c.woken.Signal()
	c.m.Enter()
}

func (c *Cond) Signal() {
	if c.waiting > 0 {
		c.waiting--
		c.wake.Signal()
		c.woken.Wait()
	}
}

func (c *Cond) Broadcast() {
	for range c.waiting {
		c.Signal()
	}
}
