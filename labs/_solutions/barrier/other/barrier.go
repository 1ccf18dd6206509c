package barrier

import "pvos/sys"

// The last to come keeps the entrance shut, and the right to go on passes from
// one waiter to the next. The last to leave opens the entrance.
type Barrier struct {
	n, inside      int
	entrance, exit sys.Sem
}

func New(n int) *Barrier {
	return &Barrier{n: n, entrance: sys.CreateSem("entrance", 1), exit: sys.CreateSem("exit", 0)}
}

func (b *Barrier) Wait() {
	b.entrance.Wait()
	if b.inside++; b.inside < b.n {
		b.entrance.Signal()
		b.exit.Wait()
	}
	if b.inside--; b.inside > 0 {
		b.exit.Signal()
	} else {
		b.entrance.Signal()
	}
}
