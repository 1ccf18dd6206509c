package philosophers

import "pvos/sys"

// Even seats take the left fork first, and odd seats the right.
type Table struct{ forks []sys.Sem }

func New(n int) *Table {
	t := &Table{make([]sys.Sem, n)}
	for i := range n {
		t.forks[i] = sys.CreateSem("fork", 1)
	}
	return t
}

func (t *Table) fork(i int) sys.Sem { return t.forks[i%len(t.forks)] }

func (t *Table) PickUp(seat int) {
	t.fork(seat + seat%2).Wait()
	t.fork(seat + 1 - seat%2).Wait()
}

func (t *Table) PutDown(seat int) {
	t.fork(seat).Signal()
	t.fork(seat + 1).Signal()
}
