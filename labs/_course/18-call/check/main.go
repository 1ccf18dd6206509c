package main

import (
	"fmt"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"pvos/labs/judge"
	. "pvos/labs/judge/script"
	"pvos/sys"
)

func main() {
	judge.Main(judge.Scenarios{"count": count, "wait": wait, "errors": refusals, "harts": harts, "load": load, "bounds": bounds})
}

// play gives a script three of the bells, and afterwards leaves them as they were.
func play(n int, script func(g *Game, i int, x, y, z Object)) {
	Play(Semaphores, n, func(g *Game, i int) {
		order := g.Perm(int(Objects))
		bells := []Object{Object(order[0]), Object(order[1]), Object(order[2])}
		script(g, i, bells[0], bells[1], bells[2])
		for _, bell := range bells {
			for g.Awaited(bell) {
				g.Do(Main, ring(bell))
			}
			g.Do(Main, rings(bell))
			for range sys.Rings(int(bell)) {
				g.Do(Main, await(bell, bell))
			}
		}
	})
}

func count() {
	play(12, func(g *Game, i int, x, y, z Object) {
		for range 1 + i%4 {
			g.Do(A, ring(x), ring(Pick(g, x, y, z)))
		}
		g.Do(A, rings(x), Pick(g, await(x, y), await(y, x), await(x, x)), rings(x), rings(y))
	})
}

func wait() {
	play(32, func(g *Game, i int, x, y, z Object) {
		for p := A; p <= D && i%4 == 3; p++ { // which gives and costs no place
			g.Do(p, SetPriority(Pick(g, -3, 0, 5, 9)))
		}
		for range 2 + i/2 {
			if p := g.Anyone(D); p != Main && g.IntN(5) < 3 {
				g.Do(p, await(Pick(g, x, y, z), Pick(g, x, y, z)))
			} else {
				g.Do(p, ring(Pick(g, x, y, z)))
			}
		}
	})
}

func refusals() {
	sys.Ring(0)
	for _, bell := range []int{8, -1, 9, 1 << 8, 1 << 16, 1 << 32, math.MinInt} {
		for _, c := range []struct {
			name string
			make func()
		}{
			{"Ring(%d)", func() { sys.Ring(bell) }}, {"Rings(%d)", func() { sys.Rings(bell) }},
			{"Await(%d, 0)", func() { sys.Await(bell, 0) }}, {"Await(0, %d)", func() { sys.Await(0, bell) }},
		} {
			name := fmt.Sprintf(c.name, bell)
			result := Attempt(c.make)
			judge.Require(result != Returned && result != NoError, "%s has %s, and should have panicked with an error", name, result)
			judge.Require(sys.Rings(0) == 1, "%s changed the rings of bell 0", name)
		}
	}
	calls := AddedCalls()
	served := len(calls)
	judge.Require(served >= 1 && served <= 16, "of the calls from abi.NumCalls to 255, with bad arguments, %d had another result than abi.BadCall", served)
	judge.Require(sys.Rings(0) == 1 && sys.Await(0, 0) == 0, "a refused call changed the rings of bell 0")

	// The encoding is the student's. But a call that takes bell 1's ring for the arguments 0 and 1 has a bell in its second.
	for _, c := range calls {
		var result int
		returns := func(second int) bool {
			p := sys.Spawn("prober", func() { result = Raw(c, 0, second) })
			judge.Rest()
			return judge.Done(p)
		}
		silence()
		if sys.Ring(1); !returns(1) {
			return
		} else if sys.Rings(1) == 0 {
			judge.Require(returns(1<<62) && result < 0, "call %d has a bell in its second argument, and with no stub the kernel did not refuse 1<<62 there", c)
		}
	}
}

// silence takes the few rings that the bells keep.
func silence() {
	for bell := range int(Objects) {
		for range min(sys.Rings(bell), 4) {
			sys.Await(bell, bell)
		}
	}
}

func harts() {
	const meetings = 12
	play(meetings, func(g *Game, i int, x, y, z Object) {
		pair := func(a, b Call) []Move { return []Move{A.Makes(a), B.Makes(b)} }
		meeting := [meetings]struct{ first, then []Move }{
			{nil, pair(await(x, y), ring(x))},
			{nil, pair(await(x, y), ring(y))},
			{nil, pair(await(x, y), await(y, x))},
			{nil, pair(await(x, y), ring(x).Then(ring(y)))},
			{nil, pair(ring(x), ring(x))},
			{nil, pair(ring(x), rings(x))},
			{[]Move{Main.Makes(ring(y))}, pair(await(x, y), await(y, z))},
			{[]Move{C.Makes(await(x, y))}, pair(ring(x), ring(y))},
			{[]Move{C.Makes(await(x, y))}, pair(ring(x), await(x, z))},
			{[]Move{C.Makes(await(x, y)), D.Makes(await(y, z))}, pair(ring(x), ring(z))},
			{nil, pair(await(x, y), Poke(A))},
			{[]Move{C.Makes(await(x, y))}, pair(ring(x), Poke(C))},
		}[i]
		g.Make(meeting.first...)
		g.Meet(meeting.then...)
	})
}

// load has a crowd wait, through collections, for all the rings of two ringers.
func load() {
	const crowd, rounds = 60, 5
	var heard [2]atomic.Int32
	for i := range crowd {
		judge.Queue(fmt.Sprint("P", i+1), func() {
			for range rounds {
				bell := sys.Await(i%2, 1-i%2)
				judge.Require(bell == 0 || bell == 1, "Await of bells 0 and 1 returned %d", bell)
				heard[bell].Add(1)
			}
		})
	}
	runtime.GC()
	for bell := range 2 {
		judge.Spawn(fmt.Sprint("ringer", bell), func() {
			for range crowd * rounds / 2 {
				sys.Ring(bell)
			}
		})
	}
	runtime.GC()
	judge.Join()
	for bell := range 2 {
		judge.Require(heard[bell].Load() == crowd*rounds/2 && sys.Rings(bell) == 0,
			"of %d rings of bell %d, %d were taken and %d are left", crowd*rounds/2, bell, heard[bell].Load(), sys.Rings(bell))
	}
}

// bounds tries what a small type or a bound that only the stub checks would get wrong.
func bounds() {
	inOrder()
	oneSided()
	manyRings() // while there are few threads for a Ring to look through
	everyone()
	for _, c := range AddedCalls() {
		Probe(c, uintptr(Objects), silence, sys.Ring)
	}
}

// manyRings has a bell keep more than 16 bits can count. A Ring may be slow and yet right, so
// it stops early after so many instructions, each of which is a nanosecond in a seeded run.
func manyRings() {
	const bell, most, atOnce, patience = 6, 1<<16 + 256, 256, 150 * time.Millisecond
	rung := 0
	for start := time.Now(); rung < most && time.Since(start) < patience; rung += atOnce {
		for range atOnce {
			sys.Ring(bell)
		}
	}
	judge.Require(sys.Rings(bell) == rung, "after %d rings, Rings returned %d", rung, sys.Rings(bell))
}

// everyone has nearly as many processes wait as there can be, so that their PIDs reach past that number.
func everyone() {
	const bell, other, crowd = 3, 7, 294
	for i := range crowd {
		judge.Spawn(fmt.Sprint("P", i+1), func() { sys.Await(bell, bell) })
	}
	judge.Settle()
	last := judge.Queue("last", func() { sys.Await(other, other) })
	sys.Ring(other)
	judge.Settle()
	judge.Require(judge.Done(last), "a ring did not go to the one waiter of its bell, who came after %d of another", crowd)
	for range crowd {
		sys.Ring(bell)
	}
	judge.Join()
}

// oneSided has a server wait for two bells, of which only one rings, while another process waits for the other all along.
func oneSided() {
	const request, shutdown, requests = 4, 5, 2100
	watcher := judge.Arrive("watcher", func() { sys.Await(shutdown, shutdown) })
	server := judge.Spawn("server", func() {
		for sys.Await(request, shutdown) == request {
		}
	})
	for i := 0; ; i++ {
		if judge.Await(server); i == requests {
			break
		}
		sys.Ring(request)
	}
	for _, due := range []sys.Process{watcher, server} {
		sys.Ring(shutdown)
		judge.Settle()
		judge.Require(judge.Done(due), "after %d waits for two bells, a ring of the other did not go to %v, which had waited longest for it", requests, due)
	}
}

// inOrder has three processes wait again and again, and each ring go to the one that has waited longest.
func inOrder() {
	const bell, turns = 2, 300
	var last atomic.Int32
	var waiters [3]sys.Process
	for i := range waiters {
		waiters[i] = judge.Arrive(fmt.Sprint("waiter", i+1), func() {
			for range turns / len(waiters) {
				sys.Await(bell, bell)
				last.Store(int32(i))
			}
		})
	}
	for turn := range turns {
		sys.Ring(bell)
		judge.Settle()
		due := turn % len(waiters)
		judge.Require(int(last.Load()) == due, "ring %d went to %v, though %v had waited longer", turn+1, waiters[last.Load()], waiters[due])
	}
	judge.Join()
}
