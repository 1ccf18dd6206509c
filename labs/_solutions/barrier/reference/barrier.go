package barrier

import "pvos/sys"

// A Barrier has two doors. Nobody is back at the first until all are through it.
type Barrier struct {
	n, count       int
	mutex, in, out sys.Sem
}

func New(n int) *Barrier {
	return &Barrier{n: n, mutex: sys.CreateSem("mutex", 1), in: sys.CreateSem("in", 0), out: sys.CreateSem("out", 0)}
}

func (b *Barrier) Wait() {
	b.pass(b.in)
	b.pass(b.out)
}

func (b *Barrier) pass(door sys.Sem) {
	b.mutex.Wait()
	b.count++
	if b.count == b.n {
		b.count = 0
		for range b.n {
			door.Signal()
		}
	}
	b.mutex.Signal()
	door.Wait()
}
