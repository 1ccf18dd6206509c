//go:build riscv64

package main

import (
	"fmt"
	"sync/atomic"

	"pvos/sys"
)

// A process does as it is told. Between orders it yields in a loop, as if it
// had work of its own, so it really is ready and really is in RL.
type process struct {
	sys.Process
	parent string
	order  atomic.Pointer[order] // until it is carried out
	last   *order                // one that may block, until main has seen its end
}

// An order is one kernel call.
type order struct {
	call   string // as the lecture writes it
	do     func() error
	blocks bool // it may not return until a later command
	exits  bool
	err    error
}

// run carries the order out, and keeps a panic of package sys as its error.
func (o *order) run() {
	defer func() {
		if r := recover(); r != nil {
			o.err = fmt.Errorf("%v", r)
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
	case o.blocks:
		p.last = o
	default:
		// Waiting, not yielding, puts main into RL right behind whoever the
		// call made ready. Seen from main, that process is then at the tail.
		m.done.Wait()
	}
}

// settle yields until nothing more will happen without a new order, and
// returns RL. Each process has then finished its order or is held by the
// kernel, and none that is ready is away from RL on an errand for Go's runtime.
func (m *monitor) settle() []sys.Process {
	for {
		ready, busy := 0, false
		for _, p := range m.processes {
			// In this order: once its order is done, a process stays ready.
			ordered := p.order.Load() != nil
			if p.State() == sys.Ready {
				ready++
				busy = busy || ordered
			}
		}
		if rl := sys.ReadyList(); !busy && len(rl) == ready && allReady(rl) {
			return rl
		}
		sys.Yield()
	}
}

func allReady(list []sys.Process) bool {
	for _, p := range list {
		if p.State() != sys.Ready {
			return false
		}
	}
	return true
}
