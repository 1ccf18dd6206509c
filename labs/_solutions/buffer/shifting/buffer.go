package buffer

import "pvos/sys"

// The oldest item is always the first, so a Get takes as many steps as there are items.
type Buffer struct {
	mutex, items, spaces sys.Sem
	q                    []int
	n                    int
}

func New(n int) *Buffer {
	return &Buffer{mutex: sys.CreateSem("mutex", 1), items: sys.CreateSem("items", 0), spaces: sys.CreateSem("spaces", n), q: make([]int, n)}
}

func (b *Buffer) Put(x int) {
	b.spaces.Wait()
	b.mutex.Wait()
	b.q[b.n] = x
	b.n++
	b.mutex.Signal()
	b.items.Signal()
}

func (b *Buffer) Get() int {
	b.items.Wait()
	b.mutex.Wait()
	x := b.q[0]
	for i := 1; i < b.n; i++ {
		b.q[i-1] = b.q[i]
	}
	b.n--
	b.mutex.Signal()
	b.spaces.Signal()
	return x
}
