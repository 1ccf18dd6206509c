package main

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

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

// A history is who had each turn.
type history []string

// compete lets processes yield to each other, and returns the order of their
// turns from when all have started. The late ones join only after as many turns again.
func compete(turns int, names []string, late ...string) history {
	first := turns / 8
	if len(late) > 0 {
		first, turns = turns, 2*turns
	}
	h := make(history, turns)
	var taken, lastUrgent atomic.Int64
	early, later := sys.CreateSem("start", 0), sys.CreateSem("late start", 0)
	for _, name := range slices.Concat(names, late) {
		judge.Arrive(name, func() {
			start := early
			if slices.Contains(late, name) {
				start = later
			}
			start.Wait()
			start.Signal()
			for turn := taken.Add(1); turn <= int64(turns); turn = taken.Add(1) {
				if h[turn-1] = name; turn == int64(first) {
					later.Signal()
				}
				const few = 4 // turns of the others before it is worth asking, which allocates
				if isUrgent(name) {
					lastUrgent.Store(turn)
				} else if turn-lastUrgent.Load() >= few && slices.ContainsFunc(names, isUrgent) && !urgentIsReady() {
					h[turn-1] = uncounted
				}
				sys.Yield()
			}
		})
	}
	early.Signal()
	judge.Join()
	return slices.DeleteFunc(h[first:], func(name string) bool { return name == uncounted })
}

const uncounted = "-"

func isUrgent(name string) bool { return strings.HasPrefix(name, "!") }

// urgentIsReady is false while Go's runtime has parked the only one.
func urgentIsReady() bool {
	return slices.ContainsFunc(sys.ReadyList(), func(p sys.Process) bool { return isUrgent(p.String()) })
}

// crowd returns n names.
func crowd(prefix string, n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint(prefix, i+1))
	}
	return names
}

// count returns how many turns went to these processes, and share their percentage.
func (h history) count(names ...string) (n int) {
	for _, name := range h {
		if slices.Contains(names, name) {
			n++
		}
	}
	return n
}

func (h history) share(names ...string) int { return 100 * h.count(names...) / max(len(h), 1) }

// The checks allow a little less than the handout promises: the timer ends some
// turns before they are recorded, and Go's runtime takes some.

func urgent() {
	for _, mix := range []struct{ ordinary, urgent []string }{
		{[]string{"a", "b", "c", "d"}, []string{"!x"}},
		{[]string{"a"}, []string{"!"}},
		{[]string{"a!", "x!y"}, crowd("!", 3)},
		{crowd("p", 50), []string{"!a long name"}},
	} {
		h := compete(1600, slices.Concat(mix.urgent, mix.ordinary))
		share := h.share(mix.urgent...)
		judge.Require(share >= 65, "%q got %d%% of the turns, beside %d ordinary processes", mix.urgent, share, len(mix.ordinary))
	}
}

func starvation() {
	three := []string{"a", "b", "c"}
	for _, mix := range []struct{ ordinary, urgent []string }{{three, crowd("!", 2)}, {three[:1], crowd("!", 1)}, {three, crowd("!", 50)}} {
		h := compete(2400, slices.Concat(mix.ordinary, mix.urgent))
		share := h.share(mix.ordinary...)
		judge.Require(share >= 4, "%q together got %d%% of the turns, beside %d urgent processes", mix.ordinary, share, len(mix.urgent))
		for _, name := range mix.ordinary {
			longest, inLong := h.waits(name, 220)
			judge.Require(len(mix.ordinary) != 3 || inLong <= len(h)/2, "%s had none of %d turns in a row", name, longest)
		}
	}
}

// waits returns a process's longest, and the sum of those that are above a limit.
func (h history) waits(name string, limit int) (longest, inLong int) {
	for len(h) > 0 {
		wait := slices.Index(h, name)
		if wait < 0 {
			wait = len(h)
		}
		if longest, h = max(longest, wait), h[min(wait+1, len(h)):]; wait > limit {
			inLong += wait
		}
	}
	return longest, inLong
}

func equals() {
	even := func(h history, names ...string) {
		for _, name := range names {
			own, all := h.count(name), h.count(names...)
			judge.Require(own*len(names) >= all*2/3, "%s got %d turns, and %v together %d", name, own, names, all)
		}
	}
	ordinary, urgent := crowd("p", 5), crowd("!", 4)
	even(compete(1600, []string{"a", "!x", "!y"}), "!x", "!y")
	even(compete(1600, ordinary), ordinary...) // on three used TCBs and two new ones
	even(compete(4000, []string{"!x", "a", "b", "c"}), "a", "b", "c")
	many := crowd("q", 12)
	h := compete(4000, append(many, "!x"))
	for _, name := range many { // each has few turns, so only a gross difference counts
		judge.Require(h.count(name)*len(many) >= h.count(many...)/4, "%s got %d turns, and the %d ordinary processes together %d", name, h.count(name), len(many), h.count(many...))
	}
	even(compete(1200, urgent[:3], urgent[3]), urgent...)
	even(compete(1200, ordinary[:2], ordinary[2]), ordinary[:3]...)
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
