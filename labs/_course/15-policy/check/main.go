package main

import (
	"slices"
	"sync/atomic"

	"pvos/labs/judge"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"urgent": urgent, "starvation": starvation, "equals": equals, "load": load, "harts": load})
}

// A history is who had each turn.
type history []string

// compete lets processes yield to each other, and returns the order of their turns.
func compete(turns int, names ...string) history {
	h := make(history, turns)
	var taken atomic.Int64
	start := sys.CreateSem("start", 0)
	for _, name := range names {
		judge.Arrive(name, func() {
			start.Wait()
			start.Signal()
			for turn := taken.Add(1); turn <= int64(turns); turn = taken.Add(1) {
				h[turn-1] = name
				sys.Yield()
			}
		})
	}
	start.Signal()
	judge.Join()
	return h[turns/8:] // by when all have started
}

// share returns the percentage of turns that went to these processes.
func (h history) share(names ...string) (n int) {
	for _, name := range h {
		if slices.Contains(names, name) {
			n++
		}
	}
	return 100 * n / len(h)
}

// The checks allow a little less than the handout promises: the timer ends some
// turns before they are recorded, and Go's runtime takes some.

func urgent() {
	share := compete(1600, "a", "b", "c", "d", "!x").share("!x")
	judge.Require(share >= 65, "an urgent process got %d%% of the turns beside four ordinary ones", share)
}

func starvation() {
	h := compete(2400, "a", "b", "c", "!x", "!y")
	share := h.share("a", "b", "c")
	judge.Require(share >= 4, "three ordinary processes together got %d%% of the turns", share)
	for _, name := range []string{"a", "b", "c"} {
		for part := range slices.Chunk(h, len(h)/3) {
			judge.Require(slices.Contains(part, name), "%s had none of %d turns in a row", name, len(part))
		}
	}
}

func equals() {
	even := func(h history, names ...string) {
		for _, name := range names {
			share, all := h.share(name), h.share(names...)
			judge.Require(share*len(names) >= all*2/3, "%s got %d%% of the turns, and %v together %d%%", name, share, names, all)
		}
	}
	even(compete(1600, "a", "!x", "!y"), "!x", "!y")
	even(compete(1600, "a", "b", "c", "d", "e"), "a", "b", "c", "d", "e") // on three used TCBs and two new ones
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
