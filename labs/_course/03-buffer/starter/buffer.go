// Package buffer is a queue of limited size between processes.
package buffer

// A Buffer may be used by many producers and consumers.
type Buffer struct {
	// TODO
}

// New returns an empty buffer with room for capacity items.
func New(capacity int) *Buffer {
	return &Buffer{}
}

// Put adds an item, once there is room.
func (b *Buffer) Put(item int) {
}

// Get removes the oldest item, once there is one.
func (b *Buffer) Get() int {
	return 0
}
