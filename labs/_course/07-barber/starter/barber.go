// Package barber is a shop with one barber and a waiting room.
package barber

// A Shop is used by one barber and many customers.
type Shop struct {
	// TODO
}

// New returns an empty shop with so many chairs to wait in.
func New(chairs int) *Shop {
	return &Shop{}
}

// Visit reports whether there was a free chair. If so, the customer's hair has been cut.
func (s *Shop) Visit(customer string) bool {
	return false
}

// Serve waits for a customer, and cuts the hair of the one who came first.
func (s *Shop) Serve(cut func(customer string)) {
}
