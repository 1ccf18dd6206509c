package judge

import (
	"math"
	"strconv"

	"pvos/internal/abi"
)

// Intn returns a number from 0 to n-1, which the scenario decides.
func (s *Scene) Intn(n int) int {
	s.random += abi.MixStep
	return int(abi.Mix(s.random) % uint64(n))
}

// Between returns a number from low to high.
func (s *Scene) Between(low, high int) int { return low + s.Intn(high-low+1) }

// OneIn is true once in n times.
func (s *Scene) OneIn(n int) bool { return s.Intn(n) == 0 }

// Pick returns one of the choices.
func Pick[T any](s *Scene, choices ...T) T { return choices[s.Intn(len(choices))] }

// Lean is a coin whose bias changes now and then, so that queues both fill and empty.
// If the scene Swells, it is mostly true at first, and then mostly false.
func (s *Scene) Lean() bool {
	if !s.Swells && s.OneIn(6) {
		s.lean = Pick(s, 1, 1, 4, 7, 7)
	}
	return s.Intn(8) < s.lean
}

// Some makes one object, or sometimes two, which must not disturb each other.
// Or it calls object once more Meanwhile.
func Some[T any](s *Scene, object func() T) []T {
	objects := []T{object()}
	if s.Moves > 3 && !s.Large && !s.Lasting && s.OneIn(5) {
		objects = append(objects, object())
	} else {
		s.Meanwhile(func() { object() })
	}
	return objects
}

// The explorer is fastest with no more processes than these.
var names = [...]string{"ann", "ben", "cai", "dev", "eva", "fay", "gus"}

// Name returns the name of process i, from 0.
func Name(i int) string {
	if i < len(names) {
		return names[i]
	}
	return "P" + strconv.Itoa(i+1)
}

// Anyone returns one of the Cast: mostly an idle one, and else one whose next
// call will follow straight on its last. A long scenario does without those, or
// it would soon have every call stuck behind another.
func (s *Scene) Anyone() string {
	first, long := s.Intn(s.Cast), s.Moves > 20
	if s.laps && s.Idle(Name(0)) {
		return Name(0)
	} else if s.laps {
		return Name(1 + first%min(s.Cast-1, 2))
	} else if s.Pace != Settled && !long && s.OneIn(4) {
		return Name(first)
	}
	for {
		for i := range s.Cast {
			if who := Name((first + i) % s.Cast); s.Idle(who) {
				return who
			}
		}
		if !long || len(s.woken) == 0 {
			return Name(first)
		}
		s.Settle()
	}
}

// Laps reports whether Play makes all its moves at once, while the first process is stalled.
// Calls that follow one another must then keep each other going, as there is no lull to go by.
func (s *Scene) Laps() bool { return s.laps }

// A Pace is how many moves Play makes between lulls, on average.
type Pace int

// The paces.
const (
	Settled Pace = 1 // each arrival goes as far as it can before the next
	Pairs   Pace = 2
	Bursts  Pace = 4
	Rush    Pace = 12
)

// Play calls move Moves times, and then wind until that has nothing more to do;
// wind, if any, should bring the calls under way to an end. Either gives out a call or
// a few. Between them Play lets the processes Settle, and slow callbacks end.
//
// Unless the Pace is Settled, it sometimes makes all its moves at once, of which Anyone
// gives one to the first process. That is then stalled within its call while the others do many laps.
// At other times it settles after each move, but holds up the blocked for some moves more.
func (s *Scene) Play(move func(), wind func() bool) {
	s.laps = s.Pace != Settled && s.Cast > 1 && !s.Large && !s.Lasting && (s.Moves > 20 && !s.OneIn(3) || s.Moves >= 10 && s.OneIn(5))
	stalls := s.explored && s.Pace != Settled && !s.laps && !s.Large && !s.Lasting && s.Moves >= 6 && s.OneIn(4)
	moved := func() {
		if s.laps {
			return
		}
		if s.stalling = stalls && !s.OneIn(10); stalls || s.OneIn(int(s.Pace)) {
			s.Settle()
		}
		if s.OneIn(4) && s.Release() && s.OneIn(int(s.Pace)) {
			s.Settle()
		}
	}
	most, least := 0, math.MaxInt
	for i := range s.Moves {
		if s.Swells && i >= s.Moves*2/3 {
			s.lean = 2
		}
		move()
		if moved(); s.Lasting && i < s.Moves/4 {
			most = max(most, s.studentSemaphores())
		} else if s.Lasting && i > s.Moves*3/4 {
			least = min(least, s.studentSemaphores())
		}
	}
	s.laps, s.stalling, stalls = false, false, false
	// A pool, or a few for each call under way, does not pile up.
	Require(!s.Lasting || least <= most+3*len(names),
		abi.PileUp+": there were at most %d early in a long run, and at least %d late in it; "+
			"the kernel's table is finite, so Delete each one that has done its work", most, least)

	if wind == nil {
		wind = func() bool { return false }
	}
	for more := true; more; {
		for wind() {
			moved()
		}
		s.Settle()
		more = s.Release() || wind()
	}
}

func (s *Scene) studentSemaphores() int { return gauge(abi.GaugeSems) - s.semaphores }
