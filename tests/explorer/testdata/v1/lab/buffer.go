package buffer

import "pvos/sys"

// A Buffer is a ring with a lock at each end, so Put and Get can overlap.
type Buffer struct {
	spaces, items    sys.Sem
	putting, getting sys.Sem
	ring             []int
	in, out          int
}

func New(capacity int) *Buffer {
	return &Buffer{
		spaces: sys.CreateSem("spaces", capacity), items: sys.CreateSem("items", 0),
		putting: sys.CreateSem("putting", 1), getting: sys.CreateSem("getting", 1),
		ring: make([]int, capacity),
	}
}

func (b *Buffer) Put(item int) {
	b.spaces.Wait()
	in := b.next()
	b.putting.Wait()
	b.ring[in] = item
	b.in = (in + 1) % len(b.ring)
	b.items.Signal()
	b.putting.Signal()
}

func (b *Buffer) Get() int {
	b.getting.Wait()
	b.items.Wait()
	item := b.ring[b.out]
	b.out = (b.out + 1) % len(b.ring)
	b.spaces.Signal()
	b.getting.Signal()
	return item
}

func (b *Buffer) next() int {
	b.putting.Wait()
	defer b.putting.Signal()
	return b.in
}
