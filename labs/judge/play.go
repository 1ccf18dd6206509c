package judge

import (
	"strconv"
	"strings"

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

// Size returns, now and then, a size up to most at which a word, a mask or a table
// may be just full, just not or just too full. Else it returns usual.
func (s *Scene) Size(usual, most int) int {
	if s.Moves < 8 || s.Large || s.Lasting || !s.OneIn(3) {
		return usual
	}
	for {
		if size := Pick(s, 8, 10, 16, 32, 64, 100, 128, 256) + Pick(s, 0, 0, 0, -1, 1, 2); size <= most {
			return size
		}
	}
}

// Oddity returns a little text that code may trip over: what it may take for a separator, an escape or a number, not ASCII, or long.
func (s *Scene) Oddity() string {
	const separators = ":|,;/ .=-_#@\n\t\x00"
	if s.Moves > 12 && s.OneIn(8) {
		return strings.Repeat("long", 65)
	}
	return Pick(s, separators[s.Intn(len(separators)):][:1], separators[s.Intn(4):][:1], Pick(s, "é", "李", "\xff", "%s", `\n`, "7"))
}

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

// Aside leaves calls waiting all through a Lasting scene, as many others pass. It calls begin, which
// should give them to processes that are not of the Cast, and returns the function that ends them.
func (s *Scene) Aside(begin func() (end func())) (end func()) {
	if !s.Lasting {
		return func() {}
	}
	end = begin()
	s.Settle()
	return end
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
		if !long || len(s.woken)+len(s.stalled) == 0 {
			return Name(first)
		}
		s.stalling = s.stalling && len(s.woken) > 0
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
//
// If the scene Swells, more moves follow in the end, and wind again; a generator that has no more to make clears Swells.
func (s *Scene) Play(move func(), wind func() bool) {
	if !s.Swells {
		s.bout(move, wind)
		return
	}
	lean := s.lean
	s.swell(func() { s.lean = lean; s.bout(move, wind) })
	moves := s.Moves // what has grown and shrunk must still work
	s.Swells, s.Moves = false, 16
	s.bout(move, wind)
	s.Swells, s.Moves = true, moves
}

// bout makes the moves once, and winds up.
func (s *Scene) bout(move func(), wind func() bool) {
	s.laps = s.Pace != Settled && s.Cast > 1 && !s.Large && !s.Lasting && (s.Moves > 20 && !s.OneIn(3) || s.Moves >= 10 && s.OneIn(5))
	stalls := s.explored && s.Pace != Settled && !s.laps && !s.Large && !s.Lasting && s.Moves >= 6 && s.OneIn(4)
	barges := s.explored && s.Pace != Settled && s.Lasting && s.Moves < 1000 // so that what a newcomer's overtaking leaks adds up
	paired := false
	moved := func() {
		if s.laps {
			return
		}
		if paired = s.Swells && !paired && s.OneIn(5); paired { // so that a long queue has its races too
			return
		}
		s.stalling = stalls && !s.OneIn(10) || barges && s.OneIn(2)
		if stalls || s.stalling || s.OneIn(int(s.Pace)) {
			s.Settle()
		}
		if s.OneIn(4) && s.Release() && s.OneIn(int(s.Pace)) {
			s.Settle()
		}
	}
	if s.Lasting {
		s.last(func() { move(); moved() })
	} else {
		for i := 0; i < s.Moves; i++ {
			if s.Swells && i >= s.Moves*2/3 {
				s.lean = 2
			}
			move()
			moved()
		}
	}
	s.laps, s.stalling, stalls, barges = false, false, false, false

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
