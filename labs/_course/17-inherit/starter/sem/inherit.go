package sem

import "pvos/sched"

// inherit puts right what p inherits, and whatever follows from that. DeleteMutex
// calls it for the owner, after the mutex has lost its waiters and left p's list.
func (p *party) inherit(h *sched.Hart) {
	// TODO
}
