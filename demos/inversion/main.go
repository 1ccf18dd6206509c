// A priority inversion misses a deadline under a semaphore, but not under a mutex.
//
// This is what kept resetting Mars Pathfinder in 1997. The lowly weather task has
// the bus when the urgent bus manager wants it. Radio tasks, of a priority in
// between, then take every hart. So the manager in effect waits for them, and a
// watchdog finds that it has missed its deadline. A mutex lends the manager's
// priority to its owner, which no radio can then hold up.
package main

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"time"

	"pvos/sys"
)

const low, medium, high, highest = -1, 1, 2, 3

// The manager has this many of the watchdog's periods to get the bus.
const deadline, period = 6, 3 * time.Millisecond

func main() {
	sys.SetPriority(highest) // main is the watchdog
	defer sys.SetPriority(0)

	s := sys.CreateSem("bus", 1)
	sys.Assert(!fly("semaphore", s.Wait, s.Signal), "weather ran, though the radios were more urgent")
	s.Delete()

	m := sys.CreateMutex("bus")
	sys.Assert(fly("mutex", m.Lock, m.Unlock), "weather did not get a hart from the radios")
	m.Delete()
}

// fly reports whether the manager met its deadline.
func fly(kind string, lock, unlock func()) bool {
	runtime.GC() // now, because a collection would stop the radios too
	tick := sys.CreateSem("tick", 0)
	defer tick.Delete()

	var served atomic.Bool
	weather := start("weather", low, sys.Sleeping, func() {
		lock()
		sys.Sleep() // until its instrument has a reading
		unlock()
	})
	manager := start("manager", high, sys.Waiting, func() {
		lock()
		served.Store(true)
		unlock()
	})
	_, priority := weather.Priority()
	fmt.Printf("with a %s: weather has the bus and manager waits, so weather's priority is %d\n", kind, priority)

	var quiet atomic.Bool
	var worked atomic.Uint32 // a bit for each hart
	tasks := []sys.Process{weather, manager}
	for i := range sys.Harts() + 1 {
		tasks = append(tasks, sys.SpawnAt(fmt.Sprint("radio", i), medium, func() {
			for !quiet.Load() {
				worked.Or(1 << sys.Hart())
			}
		}))
	}
	// QEMU's harts stand still whenever the host is busy. That is no fault of the
	// manager's, so a period counts only once every hart has done some work.
	watch := func(periods int) {
		for range periods {
			for worked.Store(0); worked.Load() != 1<<sys.Harts()-1 && !served.Load(); {
				tick.Wait()
			}
		}
	}
	tick.SignalEvery(period)
	watch(1)
	sys.Wakeup(weather)
	watch(deadline)
	met := served.Load()
	tick.SignalEvery(0)

	quiet.Store(true)
	for _, p := range tasks {
		p.Join()
	}
	if met {
		fmt.Println("  watchdog: the manager met its deadline")
	} else {
		fmt.Println("  watchdog: the manager MISSED its deadline, while less urgent radios ran")
	}
	return met
}

// start spawns a process, and waits until it is in the given state.
func start(name string, priority int, state sys.State, body func()) sys.Process {
	p := sys.SpawnAt(name, priority, body)
	for p.State() != state {
		sys.Delay(period)
	}
	return p
}
