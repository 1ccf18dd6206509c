package philosophers

import "pvos/sys"

// Nobody holds one fork: a seat is given both in one step, under the mutex.
type Table struct {
	mutex sys.Sem
	seats []place
}

type place struct {
	hungry, eating bool
	served         sys.Sem
}

func New(n int) *Table {
	t := &Table{sys.CreateSem("mutex", 1), make([]place, n)}
	for i := range t.seats {
		t.seats[i].served = sys.CreateSem("served", 0)
	}
	return t
}

func (t *Table) at(seat int) *place { return &t.seats[(seat+len(t.seats))%len(t.seats)] }

func (t *Table) serve(seat int) {
	if p := t.at(seat); p.hungry && !t.at(seat-1).eating && !t.at(seat+1).eating {
		p.hungry, p.eating = false, true
		p.served.Signal()
	}
}

func (t *Table) PickUp(seat int) {
	t.mutex.Wait()
	t.at(seat).hungry = true
	t.serve(seat)
	t.mutex.Signal()
	t.at(seat).served.Wait()
}

func (t *Table) PutDown(seat int) {
	t.mutex.Wait()
	t.at(seat).eating = false
	t.serve(seat - 1)
	t.serve(seat + 1)
	t.mutex.Signal()
}
