package main

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"pvos/sys"
)

type node struct{ next *node }

var (
	//lint:ignore U1000 only the store matters
	list     *node
	progress atomic.Int64
	word     uint64
	//lint:ignore U1000 likewise
	ratio float64
)

// body has what the compiler will not let a signal stop: stores to globals, write
// barriers and atomics. It calls nothing.
//
//go:noinline
func body(a, b *node) {
	for quit == 0 {
		global = 0
		list, a.next = a, b
		for old := atomic.LoadUint64(&word); !atomic.CompareAndSwapUint64(&word, old, old<<1|old>>63); {
		}
		atomic.OrUint64(&word, 1)
		ratio = 2.5
		progress.Add(1)
		a, b = b, a
	}
}

// frozen suspends p, and checks that it stands still through a stop of the world, or a collection.
func frozen(p sys.Process, meanwhile func(), collect bool) {
	sys.Assert(sys.Suspend(p) == nil, "cannot suspend %v", p)
	before, was := progress.Load(), global
	meanwhile()
	if sys.Delay(10 * time.Microsecond); collect {
		runtime.GC()
	} else {
		stopTheWorld()
	}
	sys.Assert(progress.Load() == before && global == was, "%v ran while it was suspended", p)
	sys.Assert(sys.Resume(p) == nil, "cannot resume %v", p)
}

// suspendEverywhere preempts body at one instruction after another, and suspends
// it there. With marking the collector is at work meanwhile, so the barriers are on.
func suspendEverywhere(rounds, collectEvery int, marking bool) {
	p := sys.SpawnAt("body", -1, func() { body(new(node), new(node)) })
	if marking {
		sys.SpawnAt("collector", -1, func() {
			for quit == 0 {
				runtime.GC()
			}
		})
	}
	for round := range rounds {
		burn(round % 101)
		sys.Delay(100 * time.Microsecond)
		frozen(p, func() {}, round%collectEvery == 0)
	}
	quit = 1
	p.Join()
}

// A wait is a way to block, and to end that.
type wait struct {
	name       string
	block, end func()
}

func waits(waiter *sys.Process) []wait {
	s, m, channel := sys.CreateSem("s", 0), sys.CreateMutex("m"), make(chan int, 1)
	var lock sync.Mutex
	var group sync.WaitGroup

	other := sys.Spawn("other", sys.Sleep)
	m.Lock()
	lock.Lock()
	group.Add(1)
	const brief = 50 * time.Millisecond
	outlast := func() { sys.Delay(2 * brief) }
	return []wait{
		{"Wait", s.Wait, s.Signal},
		{"WaitFor", func() { s.WaitFor(brief) }, outlast},
		{"Lock", m.Lock, m.Unlock},
		{"Sleep", sys.Sleep, func() { sys.Wakeup(*waiter) }},
		{"Delay", func() { sys.Delay(brief) }, outlast},
		{"Join", other.Join, func() { sys.Wakeup(other) }},
		{"a channel", func() { <-channel }, func() { channel <- 0 }},
		{"sync.Mutex", lock.Lock, lock.Unlock},
		{"sync.WaitGroup", group.Wait, group.Done},
		{"time.Sleep", func() { time.Sleep(brief) }, outlast},
	}
}

// sequels each return from a wait straight into something that a signal cannot stop.
var sequels = []func(block func()){
	func(block func()) { block(); global = 0 },
	func(block func()) { block(); list = nil; global++ },
	func(block func()) { block(); atomic.StoreInt64(&ticket, 0); global++ },
	func(block func()) { block(); burn(1); global++ },
}

var ticket int64

// suspendAfterEachWait ends a suspended process's wait, so that it parks at the first instruction after it.
func suspendAfterEachWait(rounds int) {
	for range rounds {
		for _, sequel := range sequels {
			var p sys.Process
			for _, w := range waits(&p) {
				global = 5
				p = sys.Spawn(w.name, func() { sequel(w.block) })
				sys.Delay(time.Millisecond)
				frozen(p, w.end, true)
				p.Join()
				sys.Assert(global != 5, "%v did not go on", p)
			}
		}
	}
}
