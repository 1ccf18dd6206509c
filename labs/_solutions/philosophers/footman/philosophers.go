package philosophers

import "pvos/sys"

// The footman lets all but one reach for forks, so a ring cannot close.
type Table struct {
	footman sys.Sem
	forks   []sys.Sem
}

func New(n int) *Table {
	t := &Table{footman: sys.CreateSem("footman", n-1)}
	for range n {
		t.forks = append(t.forks, sys.CreateSem("fork", 1))
	}
	return t
}

func (t *Table) PickUp(seat int) {
	t.footman.Wait()
	t.forks[seat].Wait()
	t.forks[(seat+1)%len(t.forks)].Wait()
}

func (t *Table) PutDown(seat int) {
	t.forks[seat].Signal()
	t.forks[(seat+1)%len(t.forks)].Signal()
	t.footman.Signal()
}
