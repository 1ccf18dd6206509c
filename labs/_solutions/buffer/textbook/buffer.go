package buffer

import "pvos/sys"

// A Buffer is the textbooks' ring, with one mutex.
type Buffer struct {
	mutex, empty, full sys.Sem
	ring               []int
	in, out            int
}

func New(capacity int) *Buffer {
	return &Buffer{
		mutex: sys.CreateSem("mutex", 1), empty: sys.CreateSem("empty", capacity), full: sys.CreateSem("full", 0),
		ring: make([]int, capacity),
	}
}

func (b *Buffer) Put(item int) {
	b.empty.Wait()
	b.mutex.Wait()
	b.ring[b.in], b.in = item, (b.in+1)%len(b.ring)
	b.mutex.Signal()
	b.full.Signal()
}

func (b *Buffer) Get() (item int) {
	b.full.Wait()
	b.mutex.Wait()
	item, b.out = b.ring[b.out], (b.out+1)%len(b.ring)
	b.mutex.Signal()
	b.empty.Signal()
	return item
}
