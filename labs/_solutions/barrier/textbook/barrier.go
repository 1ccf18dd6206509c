package barrier

import "pvos/sys"

// A Barrier has two turnstiles. Who opens one has first shut the other.
type Barrier struct {
	n, count             int
	mutex, first, second sys.Sem
}

func New(n int) *Barrier {
	return &Barrier{n: n, mutex: sys.CreateSem("mutex", 1), first: sys.CreateSem("first", 0), second: sys.CreateSem("second", 1)}
}

func (b *Barrier) Wait() {
	b.phase(+1, b.n, b.first, b.second)
	b.phase(-1, 0, b.second, b.first)
}

func (b *Barrier) phase(step, last int, turnstile, other sys.Sem) {
	b.mutex.Wait()
	if b.count += step; b.count == last {
		other.Wait()
		turnstile.Signal()
	}
	b.mutex.Signal()
	turnstile.Wait()
	turnstile.Signal()
}
