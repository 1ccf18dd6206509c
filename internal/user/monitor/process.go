//go:build riscv64

package main

import (
	"sync/atomic"
	"time"

	"pvos/sys"
)

// A process does as it is told. Between orders it yields in a loop, as if it
// had work of its own, so it really is ready and really is in RL.
type process struct {
	sys.Process
	parent string
	order  atomic.Pointer[order] // until it is carried out
	last   *order                // one that may not return at once, until main has seen its end
}

// An order is one kernel call.
type order struct {
	call   string // as the lecture writes it
	object string // the semaphore or mutex that it is on, if any
	do     func() error
	blocks bool // it may not return until a later command
	exits  bool
	err    error
}

// run carries the order out, and keeps a panic of package sys as its error.
func (o *order) run() {
	defer func() {
		if r := recover(); r != nil {
			o.err = r.(error)
		}
	}()
	o.err = o.do()
}

func (p *process) serve(done sys.Sem) {
	for {
		o := p.order.Load()
		if o == nil {
			sys.Yield()
			continue
		}
		if o.exits {
			return
		}
		o.run()
		p.order.Store(nil)
		if !o.blocks {
			done.Signal()
		}
	}
}

// tell has p carry o out, and returns when p has finished, unless o may block.
func (m *monitor) tell(p *process, o *order) {
	if p.Process == sys.Self() {
		o.run()
		return
	}
	p.order.Store(o)
	switch {
	case o.exits:
		p.Join()
	case o.blocks || m.ranked: // a more urgent one may preempt it for good
		p.last = o
	default:
		// Waiting, not yielding, puts main into RL right behind whoever the
		// call made ready. Seen from main, that process is then at the tail.
		m.done.Wait()
	}
}

// settle waits until nothing more will happen without a new order, and returns RL.
func (m *monitor) settle() []sys.Process {
	for {
		// Twice, since one on another hart may wake a process that was just looked at.
		if _, settled := m.look(); settled {
			if rl, settled := m.look(); settled {
				return rl
			}
		}
		if m.ranked {
			sys.Delay(100 * time.Microsecond)
		} else {
			sys.Yield()
		}
	}
}

// look returns RL, and whether each process has finished its order or is held by
// the kernel, and none that is ready is away from RL to wait in Go's runtime.
func (m *monitor) look() (rl []sys.Process, settled bool) {
	if spawned := m.spawned.Swap(nil); spawned != nil {
		m.processes = append(m.processes, *spawned...)
	}
	offHart := -sys.Harts()
	for _, p := range m.processes {
		// In this order: once its order is done, a process stays ready.
		ordered := p.order.Load() != nil
		if !stirs(p.Process) {
			continue
		}
		if offHart++; ordered && m.shutOutBy(p) == nil {
			return nil, false
		}
	}
	rl = sys.ReadyList()
	for _, p := range rl {
		if !stirs(p) {
			return nil, false
		}
	}
	return rl, len(rl) == max(offHart, 0)
}

func stirs(p sys.Process) bool {
	state := p.State()
	return state == sys.Ready || state == sys.Running
}
