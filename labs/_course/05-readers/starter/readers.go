// Package readers is a lock that readers can share.
package readers

// A Lock admits one writer, or any number of readers.
type Lock struct {
	// TODO
}

// New returns a lock with nobody inside.
func New() *Lock {
	return &Lock{}
}

// StartRead returns when the caller may read.
func (l *Lock) StartRead() {
}

// EndRead says that the caller has finished reading.
func (l *Lock) EndRead() {
}

// StartWrite returns when the caller may write.
func (l *Lock) StartWrite() {
}

// EndWrite says that the caller has finished writing.
func (l *Lock) EndWrite() {
}
