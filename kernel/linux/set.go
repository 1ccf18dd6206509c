package linux

import (
	"math/bits"
	"sync/atomic"

	"pvos/internal/abi"
	"pvos/sched"
)

// A threadSet has a bit for each TCB. It spares a look at every thread, of which
// a collection would need as many as there are threads.
type threadSet [abi.MaxThreads / 64]atomic.Uint64

func (s *threadSet) put(p sched.PID, in bool) { setBits(&s[p/64], 1<<(p%64), in) }

// all yields the members, as they are when it comes to each word.
func (s *threadSet) all(yield func(sched.PID) bool) {
	for i := range (sched.Threads() + 63) / 64 {
		for word := s[i].Load(); word != 0; word &= word - 1 {
			if !yield(64*i + sched.PID(bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// setBits does without atomic's Or and And, which are calls that the explorer may have probed.
func setBits(word *atomic.Uint64, mask uint64, on bool) {
	for {
		old := word.Load()
		changed := old &^ mask
		if on {
			changed |= mask
		}
		if changed == old || word.CompareAndSwap(old, changed) {
			return
		}
	}
}
