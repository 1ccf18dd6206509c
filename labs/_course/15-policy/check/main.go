package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"pvos/labs/judge"
	"pvos/labs/judge/script"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{
		"urgent": urgent, "starvation": starvation, "equals": equals, "load": load, "harts": load,
		"explore": script.TwoSemaphores, // for `pvos explore -harts 2`
	})
}

// A reading is one of the kernel's counts; see sched/extra.go.
type reading int

const (
	soFar reading = iota
	contested
	ofUrgent
	ownTurns
	ownLongestWait
	longestWait
)

func (r reading) read() int { return script.Added(1, int(r), 0) }

// urgentShare is in percent, of the turns while both kinds were ready.
func urgentShare() int { return 100 * ofUrgent.read() / max(contested.read(), 1) }

// A race is what came of processes that only yield to each other. But of two whose
// names end in ping and pong, each wakes the other and waits.
type race struct {
	urgentShare    int
	turns, longest map[string]int
}

// compete counts so many turns, from when all have started. The late ones start only after as many again.
func compete(turns int, names []string, late ...string) race {
	first := turns / 8
	if len(late) > 0 {
		first = turns
	}
	all := slices.Concat(names, late)
	got, waited := make([]int, len(all)), make([]int, len(all))
	early, later := sys.CreateSem("start", 0), sys.CreateSem("late start", 0)
	var joined atomic.Bool
	ping, pong := sys.CreateSem("ping", 0), sys.CreateSem("pong", 0)
	handOver := func(to, own sys.Sem) func() { return func() { to.Signal(); own.Wait() } }
	for i, name := range all {
		judge.Arrive(name, func() {
			start := early
			if i >= len(names) {
				start = later
			}
			start.WaitFor(sys.Forever) // until it is deleted, which frees all at once
			endTurn := sys.Yield
			if strings.HasSuffix(name, "ping") {
				endTurn = handOver(pong, ping)
				defer pong.Signal()
			} else if strings.HasSuffix(name, "pong") {
				endTurn = handOver(ping, pong)
				defer ping.Signal()
				pong.Wait()
			}
			for now := 0; now < first+turns; endTurn() {
				if now = soFar.read(); now >= first && !joined.Swap(true) {
					later.Delete()
				}
			}
			got[i], waited[i] = ownTurns.read(), ownLongestWait.read()
		})
	}
	script.Added(0, first, turns)
	early.Delete()
	judge.Join()
	r := race{urgentShare(), map[string]int{}, map[string]int{}}
	for i, name := range all {
		r.turns[name], r.longest[name] = got[i], waited[i]
	}
	return r
}

// crowd returns n names.
func crowd(prefix string, n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint(prefix, i+1))
	}
	return names
}

// The shares may be a little less than the handout's, for the count starts and ends anywhere in a policy's round.

func urgent() {
	// This comes first, while Go has no idle threads, and is judged last, after the plainer cases.
	for range 12 { // whose threads end too, and leave their TCBs to new ones
		judge.Spawn("!gone", runtime.Goexit)
	}
	judge.Join()
	sys.Delay(5 * time.Millisecond)
	besideHeirs := plainThreads(4)

	for _, mix := range []struct{ ordinary, urgent []string }{
		{[]string{"a", "b", "c", "d"}, []string{"!x"}},
		{[]string{"a"}, []string{"!"}},
		{[]string{"a!", "x!y"}, crowd("!", 3)},
		{crowd("p", 3), crowd("!", 20)},
		{crowd("p", 80), []string{"!a long name"}},
		{[]string{"a", "1ping", "1pong", "2ping", "2pong", "3ping", "3pong"}, []string{"!x"}},
	} {
		share := compete(1600, slices.Concat(mix.urgent, mix.ordinary)).urgentShare
		judge.Require(share >= 67, "%q got %d%% of the turns, beside %d ordinary processes", mix.urgent, share, len(mix.ordinary))
	}
	for _, order := range [][]string{{"a", "b", "!x"}, {"!x", "!y", "a"}} {
		share := compete(1200, order[:2], order[2]).urgentShare
		judge.Require(share >= 67, "the urgent got %d%% of the turns, once %s had joined %q", share, order[2], order[:2])
	}
	share := relay("job", "!x")
	judge.Require(share >= 67, "an urgent process got %d%% of the turns, beside short ordinary jobs of which each starts the next", share)
	share = serve(1600)
	judge.Require(share >= 67, "an urgent process that waits for work again and again got %d%% of the turns while it was ready", share)
	judge.Require(besideHeirs >= 67, "an urgent process got %d%% of the turns, beside two ordinary ones and four threads that are no processes, in the TCBs of urgent ones that have ended", besideHeirs)
}

// relay returns the urgent's share where one process yields, beside jobs of which each starts the next and exits.
func relay(jobs, other string) int {
	const turns = 800
	over := sys.CreateSem("over", 0)
	var job func()
	job = func() {
		if soFar.read() < turns {
			sys.Spawn(jobs, job)
		} else {
			over.Signal()
		}
	}
	script.Added(0, 0, turns)
	judge.Spawn(other, yieldUntil(turns))
	sys.Spawn(jobs, job)
	over.Wait()
	judge.Join()
	return urgentShare()
}

func yieldUntil(turn int) func() {
	return func() {
		for soFar.read() < turn {
			sys.Yield()
		}
	}
}

// plainThreads returns the urgent's share where three processes yield, and n goroutines whose threads are no processes.
func plainThreads(n int32) int {
	const turns = 1600
	const schedYield = 124         // Linux's call, for sys.Yield would make a process of the thread
	var started, left atomic.Int32 // the goroutines stop by themselves, or they could keep the others from ending
	left.Store(math.MaxInt32)
	defer left.Store(0)
	for range n {
		go func() {
			for started.Add(1); left.Add(-1) > 0; {
				syscall.RawSyscall(schedYield, 0, 0, 0)
			}
		}()
	}
	for started.Load() < n {
		sys.Delay(100 * time.Microsecond)
	}
	left.Store(turns)
	script.Added(0, 0, turns)
	for _, name := range []string{"a", "b", "!x"} {
		judge.Spawn(name, yieldUntil(turns))
	}
	judge.Join()
	return urgentShare()
}

// serve returns the share of an urgent process that blocks after each turn, and is woken at odd times.
func serve(turns int) int {
	work, start := sys.CreateSem("work", 0), sys.CreateSem("start", 0)
	judge.Arrive("!server", func() {
		for work.WaitFor(sys.Forever) == nil {
		}
	})
	var clients []sys.Process
	for i, name := range []string{"a", "b", "c"} {
		clients = append(clients, judge.Arrive(name, func() {
			random := rand.New(rand.NewPCG(judge.Seed(), uint64(i)))
			for start.WaitFor(sys.Forever); soFar.read() < turns; sys.Yield() {
				if _, idle := work.Inspect(); len(idle) > 0 && random.IntN(3) == 0 {
					work.Signal()
				}
			}
		}))
	}
	script.Added(0, 0, turns)
	start.Delete()
	for _, p := range clients {
		p.Join()
	}
	work.Delete()
	judge.Join()
	return urgentShare()
}

func starvation() {
	share := 100 - relay("!job", "a")
	judge.Require(share >= 5, "the ordinary together got %d%% of the turns, beside short urgent jobs of which each starts the next", share)
	plainThreads(1)
	judge.Require(longestWait.read() <= 200, "of two ordinary processes and a thread that is no process, one was ready for %d turns in a row and had none", longestWait.read())
	three, two := []string{"a", "b", "c"}, crowd("!", 2)
	for _, mix := range []struct {
		turns       int
		names, late []string
	}{
		{1600, []string{"a", "!x"}, nil}, {1600, slices.Concat(three, crowd("!", 50)), nil},
		{1600, slices.Concat(crowd("p", 40), two), nil},
		{1200, three, two}, {1200, two, three},
		{1200, []string{"a", "!ping", "!pong"}, nil}, {1200, []string{"a", "b", "ping", "pong", "!x"}, nil},
		{12_000, slices.Concat(three, two), nil},
	} {
		r := compete(mix.turns, mix.names, mix.late...)
		judge.Require(100-r.urgentShare >= 5, "of %d processes, the ordinary together got %d%% of the turns", len(r.turns), 100-r.urgentShare)
		for _, name := range three {
			judge.Require(r.longest[name] <= 200, "%s, one of three ordinary processes, was ready for %d turns in a row and had none", name, r.longest[name])
		}
	}
}

func equals() {
	// even requires that each gets at least a part of an even share.
	even := func(r race, percent int, names ...string) {
		all := 0
		for _, name := range names {
			all += r.turns[name]
		}
		for _, name := range names {
			judge.Require(100*r.turns[name]*len(names) >= percent*all, "%s got %d turns, and the %d of its kind together %d", name, r.turns[name], len(names), all)
		}
	}
	const most, some = 66, 25
	ordinary, urgent, many := crowd("p", 5), crowd("!", 4), crowd("q", 12)
	even(compete(1600, []string{"a", "!x", "!y"}), most, "!x", "!y")
	even(compete(1600, ordinary), most, ordinary...) // on three used TCBs and two new ones
	even(compete(4000, []string{"!x", "a", "b", "c"}), most, "a", "b", "c")
	even(compete(4000, append(many, "!x")), some, many...) // each has few turns
	even(compete(1600, crowd("r", 80)), some, crowd("r", 80)...)
	even(compete(1600, append(crowd("!r", 50), "a")), some, crowd("!r", 50)...)
	for _, kind := range []string{"", "!"} { // beside two that wake each other, of whom one is always ready
		r := compete(1600, []string{kind + "x", kind + "ping", kind + "pong", strings.TrimPrefix("!other", kind)})
		even(r, some, kind+"x", kind+"ping", kind+"pong")
	}
	even(compete(1200, urgent[:3], urgent[3]), most, urgent...)
	even(compete(1200, ordinary[:2], ordinary[2]), most, ordinary[:3]...)
	even(compete(1200, []string{"!x", "a", "b"}, "!y"), most, "!x", "!y")
	even(compete(3000, []string{"!x", "a", "b"}, "c"), most, "a", "b", "c")
	defer judge.Bystanders()()
	even(compete(400, []string{"!x", "!y", "a"}), most, "!x", "!y")
}

func load() {
	judge.Spawn("!x", func() {
		for range 500 {
			sys.Yield()
			sys.Audit()
		}
	})
	judge.Load()
}
