package main

import (
	"time"

	"pvos/sys"
)

// inherit has H wait for M, which waits for L, until H gives up.
func inherit() {
	sys.SetPriority(9)
	a, b := sys.CreateMutex("a"), sys.CreateMutex("b")
	start := func(name string, priority int, state sys.State, body func()) sys.Process {
		p := sys.SpawnAt(name, priority, body)
		for p.State() != state {
			sys.Delay(time.Millisecond)
		}
		return p
	}
	l := start("L", -1, sys.Sleeping, func() {
		a.Lock()
		sys.Sleep()
		sys.SetPriority(-2)
		a.Unlock()
	})
	m := start("M", 1, sys.Waiting, func() {
		b.Lock()
		a.Lock()
		defer a.Unlock()
	})
	start("H", 5, sys.Exited, func() { b.LockFor(time.Millisecond) })
	a.TryLock()
	sys.Wakeup(l)
	l.Join()
	m.Join()
	b.Delete()
}

func pulse() {
	s := sys.CreateSem("s", 0)
	s.SignalEvery(time.Second)
	s.Wait()
	s.SignalEvery(0)
}
