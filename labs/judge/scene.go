package judge

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

// A Scene is one generated scenario. Its generator runs in main: it makes the
// student's objects, and hands calls to named processes. Those run, in every
// order that the explorer tries, only when the generator lets them Settle. At
// that lull the models judge what has happened.
type Scene struct {
	Moves   int  // how many Play makes
	Large   bool // it should use a size of Many
	Swells  bool // it is Large, and set for Play to have a queue grow slowly to about Many, and shrink
	Lasting bool // Play is long, and fails if semaphores pile up
	Many    int  // from 50 to 120, or 260 in a check's throng
	Cast    int  // how many processes Anyone chooses from
	Pace    Pace // of Play

	random   uint64
	lean     int  // in eighths
	laps     bool // Play has few lulls, and one process makes few of the calls
	explored bool

	stalling  bool       // the next Settle is no lull, and those who are blocked after it may be stalled
	stalled   []*process // suspended, so that they are slow to go on when they are woken
	meanwhile func()     // for main to call during a Settle

	objects   []*Object
	several   bool // there are several, or may come to be, so calls name theirs
	processes []*process
	lulls     int
	looks     int       // that the models have taken at calls since main last yielded; see toil
	woken     []sys.Sem // to be signalled at the next Settle
	start     sys.Sem   // if several are, they wait here for each other
	together  bool
	shares    bool // a call has made something that others may use from the next lull on

	lock       sync.Mutex // of what follows; under the explorer one process runs at a time
	log        []Event    // since the last lull
	events     int
	slow       []*Call
	semaphores int // the judge's own
}

// Generated makes a scenario of a generator. Under the explorer each schedule
// plays another; an ordinary run plays one.
func Generated(generate func(*Scene)) func() {
	return func() {
		s := &Scene{random: luck(), explored: explored(), log: make([]Event, 0, ample), woken: make([]sys.Sem, 0, ample)}
		if !s.explored {
			s.random = abi.Mix(uint64(uptime()))
		}
		scale, moves := abi.Scenario(s.random).Parts()
		s.Moves, s.Large, s.Lasting = moves, scale == abi.Large || scale == abi.Throng, scale == abi.Lasting
		s.Many, s.Cast = min(max(moves, 50), 120), min(s.Between(2, 1+max(moves*3/4, 1))+s.Intn(2), len(names))
		s.Pace, s.lean = Pick(s, Settled, Settled, Pairs, Bursts, Rush), s.Between(2, 6)
		if scale == abi.Throng {
			s.Many = abi.ThrongSize
		}
		if s.Swells = s.Large && s.Many < 100; s.Swells {
			s.Moves, s.Cast, s.Pace, s.lean = 3*s.Many, s.Many, Settled, 6
		} else if s.Lasting {
			s.Moves, s.Pace = 10*s.Moves, Pick(s, Pairs, Bursts) // for what only a race leaks
			s.several = true
		}
		generate(s)
		s.finish()
	}
}

// ample is the room that a list of the judge's starts with. To grow one costs a trap under the explorer.
const ample = 32

// luck returns the schedule's abi.Scenario, because the explorer has a probe on it.
//
//go:noinline
func luck() uint64 { return 0 }

// Semaphores returns how many the student's code has at present.
func (s *Scene) Semaphores() int { return gauge(abi.GaugeSems) - s.semaphores }

func (s *Scene) object(made string) *Object {
	const letters = "xyz" // the handouts and the starters use the first ones
	o := &Object{scene: s, history: make([]Event, 0, min(3*s.Moves, ample)), name: letters[len(s.objects)%len(letters):][:1]}
	if len(s.objects) >= len(letters) {
		o.name += strconv.Itoa(len(s.objects) / len(letters))
	}
	s.objects, s.several = append(s.objects, o), s.several || len(s.objects) > 0
	if made == "" {
		o.name = ""
	} else {
		Introduce(o.name, made)
	}
	return o
}

// Introduce gives a story a name for something that calls take as an argument, and says how it was made.
func Introduce(name, made string) { tell(abi.Makes+name+" = "+made, false) }

// A process makes the calls that it is given, one after another.
type process struct {
	sys.Process
	name   string
	number int
	bell   sys.Sem
	calls  []*Call // the first is under way, unless it rests
	rests  bool
}

func (s *Scene) process(name string) *process {
	for _, p := range s.processes {
		if p.name == name {
			return p
		}
	}
	p := &process{name: name, number: len(s.processes), bell: s.semaphore(name), rests: true}
	s.processes = append(s.processes, p)
	name, _, _ = strings.Cut(name, "#")
	p.Process = sys.Spawn(name, func() {
		for s.await(p.bell) {
			for ; len(p.calls) > 0; p.calls = p.calls[1:] {
				p.calls[0].perform()
			}
			p.rests = true
		}
	})
	return p
}

// Process returns the process of that name. The kernel knows "ann#2" as one more "ann".
func (s *Scene) Process(who string) sys.Process { return s.process(who).Process }

// Do gives calls to a process, which makes them after those that it has.
func (s *Scene) Do(who string, calls ...*Call) {
	const longestLag = 6 // kernel calls into a call
	p := s.process(who)
	for _, c := range calls {
		c.by, c.text = p, c.describe()
		if s.laps && who == Name(0) || s.Pace > Pairs && !s.Large && s.OneIn(12) {
			c.lag = uint8(s.Between(1, longestLag))
		}
		if cap(p.calls) == 0 {
			p.calls = make([]*Call, 0, ample/4)
		}
		p.calls = append(p.calls, c)
	}
	if p.rests {
		p.rests, s.woken = false, append(s.woken, p.bell)
	}
}

// Share is called by a process that has made something for the generator to give to others.
// Without it, a lull need not order that process's accesses to memory before theirs.
func (s *Scene) Share() { s.locked(func() { s.shares = true }) }

// Idle reports whether a process has made all the calls that it was given.
func (s *Scene) Idle(who string) bool {
	for _, p := range s.processes {
		if p.name == who {
			return p.rests
		}
	}
	return true
}

// Release lets one of the slow callbacks end, and reports whether there was any.
func (s *Scene) Release() bool {
	if len(s.slow) == 0 {
		return false
	}
	i := s.Intn(len(s.slow))
	c := s.slow[i]
	s.slow = append(s.slow[:i], s.slow[i+1:]...)
	c.held, s.woken = false, append(s.woken, c.gate)
	return true
}

// Settle lets the processes run until none can, and has the models judge that.
func (s *Scene) Settle() {
	resumes := !s.stalling && len(s.stalled) > 0
	if len(s.woken) == 0 && !resumes {
		return
	}
	if s.together = len(s.woken) > 1; s.together {
		s.start = s.semaphore("start")
	}
	for _, bell := range s.woken {
		bell.Signal()
	}
	if s.together { // one step frees them all, so that none has a head start
		s.quiet()
		s.discard(s.start)
	}
	if s.woken = s.woken[:0]; resumes {
		for _, p := range s.stalled {
			sys.Resume(p.Process)
		}
		s.stalled = nil
	}
	if f := s.meanwhile; f != nil && s.OneIn(2) {
		s.meanwhile = nil
		f()
	}
	s.quiet()
	if s.collect(); s.stalling {
		s.stall()
	} else {
		s.judge()
	}
}

// stall suspends most of those who are blocked in the student's code. No schedule
// is new for that, but this way a rare one is common: several are woken and yet do not run.
func (s *Scene) stall() {
	for _, p := range s.processes {
		if !p.rests && !p.calls[0].held && !slices.Contains(s.stalled, p) && !s.OneIn(4) {
			sys.Suspend(p.Process)
			s.stalled = append(s.stalled, p)
		}
	}
}

// Overtaking is how many calls should pass a process that Stall holds up: more than a byte can count.
const Overtaking = 260

// Stall has a process that is blocked not run, even if it is woken, until the calls that
// give hands out have gone as far as they can. Only what they return is judged until then.
func (s *Scene) Stall(who string, give func()) {
	s.Settle()
	p := s.process(who)
	sys.Suspend(p.Process)
	s.stalled, s.stalling = append(s.stalled, p), true
	give()
	s.Settle()
	s.stalling = false
	s.Settle()
}

// Meanwhile has main call f some time during a small scenario, while other calls are
// under way. It is for making one more object.
func (s *Scene) Meanwhile(f func()) {
	if s.Moves > 3 && !s.Large && !s.Lasting && s.OneIn(6) {
		s.meanwhile, s.several = f, true
	}
}

// await reports false if the semaphore is deleted.
func (s *Scene) await(bell sys.Sem) bool {
	if bell.WaitFor(sys.Forever) != nil {
		return false
	}
	if s.together {
		s.start.WaitFor(sys.Forever)
	}
	return true
}

// longWait is the shortest time limit that makes a wait, and not a moment's hesitation.
const longWait = abi.Horizon(100 * time.Millisecond)

func (s *Scene) quiet() {
	if s.explored {
		// Half the time, who waits with a long time limit is seen to wait. The other half, that runs out.
		explorerSettles([]abi.Horizon{longWait, math.MaxInt64}[abi.Mix(s.random+uint64(s.events))%2])
		if s.shares {
			s.shares = false
			explorerSettles(abi.NoHorizon)
		}
		return
	}
	var all []sys.Process
	for _, p := range s.processes {
		all = append(all, p.Process)
	}
	pollUntilSettled(all)
}

// collect adds what has happened to the objects' histories.
func (s *Scene) collect() {
	for _, e := range s.log {
		e.object.add(e)
		if e.Kind == Begins && e.held {
			s.slow = append(s.slow, e.Call)
		}
	}
	s.log = s.log[:0]
}

func (s *Scene) judge() {
	s.lulls, s.looks = s.lulls+1, 0
	for _, p := range s.processes {
		if !p.rests && !p.calls[0].held && (!s.Large || p.calls[0].burst == s.lulls-1) { // of many, only the newcomers
			state := p.State()
			Require(state != sys.Ready && state != sys.Running, "%s waits by spinning in %v; a process that cannot go on must block", p.name, p.calls[0])
		}
	}
	for _, o := range s.objects {
		if len(o.pending) > 0 {
			o.add(Event{Kind: lull})
		}
		if fault := o.explain(); fault != nil {
			if fault.number != 0 { // the story should end there
				tell(abi.Blames+strconv.Itoa(fault.number), false)
			}
			Require(false, "%v", fault)
		}
	}
}

// finish ends what is slow, and dismisses the processes that rest.
func (s *Scene) finish() {
	for s.Settle(); s.Release(); {
		s.Settle()
	}
	for _, p := range s.processes {
		if p.rests {
			s.discard(p.bell)
		}
	}
}

func (s *Scene) locked(f func()) {
	if !s.explored {
		s.lock.Lock()
		defer s.lock.Unlock()
	}
	f()
}

// record follows the event's remark, and there are no others but an object's.
func (s *Scene) record(e Event) {
	s.locked(func() {
		s.events++
		e.number = s.events
		s.log = append(s.log, e)
	})
}

func (s *Scene) semaphore(name string) sys.Sem {
	s.locked(func() { s.semaphores++ })
	return sys.CreateSem(name, 0)
}

func (s *Scene) discard(sem sys.Sem) {
	s.locked(func() { s.semaphores-- })
	sem.Delete()
}
