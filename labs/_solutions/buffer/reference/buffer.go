package buffer

import "pvos/sys"

type Buffer struct {
	spaces, items, mutex sys.Sem
	queue                []int
}

func New(capacity int) *Buffer {
	return &Buffer{
		spaces: sys.CreateSem("spaces", capacity),
		items:  sys.CreateSem("items", 0),
		mutex:  sys.CreateSem("mutex", 1),
	}
}

// The mutex comes second: who waits for a space must not keep consumers out.
func (b *Buffer) Put(item int) {
	b.spaces.Wait()
	b.mutex.Wait()
	b.queue = append(b.queue, item)
	b.mutex.Signal()
	b.items.Signal()
}

func (b *Buffer) Get() int {
	b.items.Wait()
	b.mutex.Wait()
	item := b.queue[0]
	b.queue = b.queue[1:]
	b.mutex.Signal()
	b.spaces.Signal()
	return item
}
