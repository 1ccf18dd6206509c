package philosophers

import (
	"fmt"

	"pvos/sys"
)

type Table struct{ forks []sys.Sem }

func New(n int) *Table {
	t := &Table{}
	for i := range n {
		t.forks = append(t.forks, sys.CreateSem(fmt.Sprint("fork ", i), 1))
	}
	return t
}

// Everyone takes the fork with the lower number first, so waits form no ring.
func (t *Table) PickUp(seat int) {
	left, right := seat, (seat+1)%len(t.forks)
	t.forks[min(left, right)].Wait()
	t.forks[max(left, right)].Wait()
}

func (t *Table) PutDown(seat int) {
	t.forks[seat].Signal()
	t.forks[(seat+1)%len(t.forks)].Signal()
}
