package judge

import (
	"math"

	"pvos/internal/abi"
)

const (
	slack    = len(names) // semaphores that may come and go with the calls under way
	mostPool = 200
)

const mend = "; the kernel's table is finite, so Delete each one that has done its work"

// requireNoPile fails if the student's semaphores grew from early to late, and go on growing
// each time that again returns their number. A pool that is slow to fill stops.
func requireNoPile(before, early, late int, again func() int) {
	const tries = 4
	grows := late > early+slack
	for try := 0; try < tries && grows && late-before < mostPool; try++ {
		later := again()
		grows, late = later > late+slack, later
	}
	Require(!grows, abi.PileUp+": there were at most %d early in a long run, and at least %d late in it"+mend, early, late)
}

// Tidily fails if the calls that give hands out leave semaphores behind. It is for what cannot be
// repeated. Calls like them should have been made before, so that any pool is full.
func (s *Scene) Tidily(give func()) {
	before := s.Semaphores()
	give()
	s.Settle()
	Require(s.Semaphores() <= before+slack, abi.PileUp+": there were %d before these calls, and %d after them"+mend, before, s.Semaphores())
}

// last makes the moves of a Lasting scene.
func (s *Scene) last(move func()) {
	count := func() (early, late int) {
		late = math.MaxInt
		for i := range s.Moves {
			if move(); i < s.Moves/4 {
				early = max(early, s.Semaphores())
			} else if i > s.Moves*3/4 {
				late = min(late, s.Semaphores())
			}
		}
		return early, late
	}
	before := s.Semaphores()
	early, late := count()
	requireNoPile(before, early, late, func() int { _, late := count(); return late })
}

// swell has a queue grow and shrink, and do so again as long as that leaves semaphores behind.
func (s *Scene) swell(once func()) {
	before := s.Semaphores()
	again := func() int { once(); return s.Semaphores() }
	requireNoPile(before, before, again(), again)
}
