package qemu

import (
	"sync/atomic"
	"time"
)

// A LoopError is why a machine ends that Watch has found in a loop.
type LoopError struct{ Harts []Registers }

func (*LoopError) Error() string { return "the kernel is in a loop that never ends" }

// Watch ends an Icount machine that goes on for long with no frame, and no change
// in a word of its RAM. It goes by instructions, not by the host's time.
func (m *Machine) Watch(word *uint64) {
	const mostInstructions = 600e6 // a boot with the explorer's most actors takes a third of that
	m.watchdog.Go(func() {
		var seen, from uint64
		for tick := time.Tick(250 * time.Millisecond); ; {
			select {
			case <-m.process.done:
				return
			case <-tick:
			}
			if progress := m.frames.Load() + atomic.LoadUint64(word); progress != seen {
				seen, from = progress, 0
			} else if n, _ := m.Instructions(); from == 0 {
				from = n
			} else if n > from+mostInstructions {
				if harts, _ := m.Freeze(); len(harts) > 0 {
					m.loop.Store(&LoopError{harts})
				}
				m.process.kill()
				return
			}
		}
	})
}
