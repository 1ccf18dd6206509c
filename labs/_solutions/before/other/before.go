package before

import "pvos/sys"

// An Order is a lock that is held from the start, on behalf of First.
type Order struct{ lock sys.Sem }

func NewOrder() *Order {
	lock := sys.CreateSem("lock", 1)
	lock.Wait()
	return &Order{lock}
}

func (o *Order) First(a func()) {
	defer o.lock.Signal()
	a()
}

func (o *Order) Second(b func()) {
	o.lock.Wait()
	defer o.lock.Signal()
	b()
}

// A Rendezvous is a call and its answer.
type Rendezvous struct{ call, answer sys.Sem }

func NewRendezvous() *Rendezvous {
	return &Rendezvous{sys.CreateSem("call", 0), sys.CreateSem("answer", 0)}
}

func (r *Rendezvous) Left() {
	r.call.Signal()
	r.answer.Wait()
}

func (r *Rendezvous) Right() {
	r.call.Wait()
	r.answer.Signal()
}
