// Package philosophers shares out forks.
package philosophers

// A Table has seats in a ring, and a fork between each two.
type Table struct {
	// TODO
}

// New returns a table with seats numbered from 0 to n-1.
func New(n int) *Table {
	return &Table{}
}

// PickUp returns when the philosopher in the seat has both forks.
func (t *Table) PickUp(seat int) {
}

// PutDown gives them back.
func (t *Table) PutDown(seat int) {
}
