package before

import "pvos/sys"

type Order struct{ ended sys.Sem }

func NewOrder() *Order {
	return &Order{sys.CreateSem("a ended", 0)}
}

func (o *Order) First(a func()) {
	a()
	o.ended.Signal()
}

func (o *Order) Second(b func()) {
	o.ended.Wait()
	b()
}

type Rendezvous struct{ left, right sys.Sem }

func NewRendezvous() *Rendezvous {
	return &Rendezvous{sys.CreateSem("left came", 0), sys.CreateSem("right came", 0)}
}

// Each side signals before it waits, or both would wait for the other.
func (r *Rendezvous) Left() {
	r.left.Signal()
	r.right.Wait()
}

func (r *Rendezvous) Right() {
	r.right.Signal()
	r.left.Wait()
}
