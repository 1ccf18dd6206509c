// Package before puts the steps of two processes in order.
package before

// An Order makes one step come before another.
type Order struct {
	// TODO: import "pvos/sys", and keep a sys.Sem here.
}

// NewOrder returns an Order in which neither step has been taken.
func NewOrder() *Order {
	return &Order{}
}

// First takes step a. It does not wait for Second.
func (o *Order) First(a func()) {
	a()
}

// Second takes step b, once step a has ended.
func (o *Order) Second(b func()) {
	b()
}

// A Rendezvous is where two processes wait for each other, any number of times.
type Rendezvous struct {
	// TODO
}

// NewRendezvous returns a Rendezvous that nobody has come to.
func NewRendezvous() *Rendezvous {
	return &Rendezvous{}
}

// Left returns once Right has been called as often as Left.
func (r *Rendezvous) Left() {
}

// Right returns once Left has been called as often as Right.
func (r *Rendezvous) Right() {
}
