package main

import (
	"fmt"
	"runtime"

	"pvos/labs/judge"
	. "pvos/labs/judge/script"
	"pvos/sys"
)

// The rules are Sleep and Wakeup in labs/judge/script/calls.go.
func main() {
	judge.Main(judge.Scenarios{
		"sleep": sleep, "early": early, "others": others, "harts": harts,
		"ring": func() { ring(4) }, "load": load,
	})
}

// sleep wakes only those that sleep, in any order.
func sleep() {
	Play(Sleeps, 12, func(g *Game, i int) {
		for range 2 + i {
			if p := Pick(g, A, B, C); g.Free(p) {
				g.Do(p, Sleep())
			} else {
				g.Do(g.Anyone(D), Wakeup(p))
			}
		}
	})
}

func early() {
	Play(Sleeps, 24, func(g *Game, i int) {
		for range 2 + i {
			if p := g.Anyone(C); p != Main && g.IntN(5) < 2 {
				g.Do(p, Sleep())
			} else {
				g.Do(p, Wakeup(Pick(g, A, A, B, C)))
			}
		}
	})
}

// others wakes A, who has exited, and B, who has its TCB, in each state of B.
func others() {
	states := [][]Call{{TryWait(S)}, {Sleep()}, {Wakeup(B)}, {Wait(S)}, {WaitFor(S)}, {Join(D)}, {Delay()}, {Wakeup(B), Wait(S)}}
	const ways = 6
	Play(Sleeps, ways*len(states)+1, func(g *Game, i int) {
		if i == ways*len(states) {
			SleepResults()
			return
		}
		g.Do(Main, CreateSem(S, 0))
		g.Make(D.Makes(TryWait(S)), A.Makes(TryWait(S)))
		if i%2 == 1 {
			g.Do(C, Wakeup(A)) // which B must not inherit
		}
		g.Do(A, Exit())
		g.Do(Main, Wakeup(A), Wakeup(E)) // E never was
		g.Do(B, Wakeup(A))
		g.Do(B, states[i/ways]...)
		g.Do([]Who{Main, C}[i%2], Wakeup(A))
		switch i % ways / 2 {
		case 1:
			g.Do(C, Wakeup(B))
		case 2:
			g.Do(Main, Wakeup(B).While(B))
		}
		g.Do(Main, Signal(S))
		g.Elapse()
		g.Do(B, Sleep(), Sleep())
	})
}

func harts() {
	meetings := []struct{ first, then []Move }{
		{nil, []Move{A.Makes(Sleep()), B.Makes(Wakeup(A))}},
		{nil, []Move{A.Makes(Wakeup(B)), B.Makes(Sleep())}},
		{[]Move{A.Makes(Wakeup(A))}, []Move{A.Makes(Sleep()), B.Makes(Wakeup(A))}},
		{[]Move{C.Makes(Sleep())}, []Move{A.Makes(Wakeup(C)), B.Makes(Wakeup(C))}},
		{[]Move{C.Makes(Sleep())}, []Move{A.Makes(Wakeup(C)), B.Makes(Look(C))}},
		{nil, []Move{A.Makes(Sleep()), B.Makes(Look(A))}},
		{[]Move{C.Makes(Wait(S))}, []Move{A.Makes(Wakeup(C)), B.Makes(Wakeup(C))}},
		{[]Move{C.Makes(Wait(S))}, []Move{A.Makes(Wakeup(C)), B.Makes(Signal(S))}},
		{nil, []Move{A.Makes(Wakeup(B)), B.Makes(Wakeup(A))}},
		{nil, []Move{A.Makes(Wakeup(A)), B.Makes(Wakeup(A))}},
		{nil, []Move{A.Makes(Sleep()), B.Makes(Sleep())}},
		{nil, []Move{A.Makes(Exit()), B.Makes(Wakeup(A))}},
		{[]Move{C.Makes(WaitFor(S))}, []Move{A.Makes(Wakeup(C))}},
		{nil, []Move{A.Makes(Sleep()), B.Makes(Poke(A))}},
		{[]Move{C.Makes(Sleep())}, []Move{A.Makes(Wakeup(C)), B.Makes(Poke(C))}},
	}
	Play(Sleeps, len(meetings)+2, func(g *Game, i int) {
		if i >= len(meetings) {
			succession(i > len(meetings))
			return
		}
		g.Do(Main, CreateSem(S, 0))
		g.Make(meetings[i].first...)
		g.Meet(meetings[i].then...)
	})
}

// succession has a process exit, and another take its TCB and perhaps sleep, while a wakeup for it is under way.
func succession(sleeps bool) {
	gate, started := sys.CreateSem("gate", 0), sys.CreateSem("started", 0)
	var heir sys.Process
	old := judge.Spawn("A", gate.Wait)
	judge.Rest()
	judge.Spawn("B", func() { judge.Meet(2, 0); sys.Wakeup(old); judge.Part() })
	judge.Spawn("C", func() {
		judge.Meet(2, 0)
		gate.Signal()
		old.Join()
		heir = sys.Spawn("heir", func() {
			if started.Signal(); sleeps {
				sys.Sleep()
			}
			gate.Wait()
		})
		started.Wait()
		judge.Part()
	})
	judge.Join()
	judge.Rest()
	asleep, kept := heir.Bits()
	judge.Require(!kept && asleep == sleeps, "A exited during B's Wakeup(A), and the wakeup went to the next process in its TCB")
	sys.Wakeup(heir)
	gate.Signal()
	heir.Join()
}

// load has the collector at work meanwhile, which lends a sleeper a hart to answer its signal.
func load() {
	ring(300)
	relay(300)
	twice(300)
	for range 20 {
		runtime.GC()
	}
	judge.Join()
	defer judge.Bystanders()()
	ring(3)
	judge.Join()

	idler := sys.Spawn("idler", func() { sys.Delay(sys.Forever) })
	judge.Await(idler)
	sys.Wakeup(idler)
	_, kept := idler.Bits()
	judge.Require(kept, "a wakeup for a process in an endless Delay was not kept")
}

// relay wakes a process that waits for a semaphore, a mutex or a channel, in turn. That wakeup is for its next sleep.
func relay(laps int) {
	mutex, turn, done := sys.CreateMutex("mutex"), sys.CreateSem("turn", 0), sys.CreateSem("done", 0)
	channel := make(chan bool)
	sleeper := judge.Spawn("sleeper", func() {
		for range laps {
			turn.Wait()
			sys.Sleep()
			done.Signal()
			mutex.Lock()
			mutex.Unlock()
			sys.Sleep()
			done.Signal()
			<-channel
			sys.Sleep()
			done.Signal()
		}
	})
	wake := func(from string, release func()) {
		sys.Yield()
		sys.Wakeup(sleeper)
		_, kept := sleeper.Bits()
		judge.Require(kept, "a wakeup for a process that waits for %s was not kept", from)
		release()
		done.Wait()
	}
	judge.Spawn("waker", func() {
		for range laps {
			mutex.Lock()
			wake("a semaphore", turn.Signal)
			wake("a mutex", mutex.Unlock)
			wake("a channel", func() { channel <- true })
		}
	})
}

// twice wakes a sleeper twice in a row. The second wakeup is for its next sleep.
func twice(laps int) {
	done := sys.CreateSem("done", 0)
	sleeper := judge.Spawn("dozer", func() {
		for range laps {
			sys.Sleep()
			sys.Sleep()
			done.Signal()
		}
	})
	judge.Spawn("knocker", func() {
		for range laps {
			for asleep := false; !asleep; asleep, _ = sleeper.Bits() {
				sys.Yield()
			}
			sys.Wakeup(sleeper)
			sys.Wakeup(sleeper)
			done.Wait()
		}
	})
}

// ring passes one wakeup round and round.
func ring(laps int) {
	const size = 3
	var members [size]sys.Process
	passes := 0
	for i := range members {
		members[i] = judge.Spawn(fmt.Sprint("P", i+1), func() {
			for lap := range laps {
				sys.Sleep()
				judge.Require(passes == lap*size+i, "one wakeup goes round a ring of three, and P%d's Sleep returned while another had it: a wakeup was counted twice, or made up", i+1)
				passes++
				sys.Wakeup(members[(i+1)%size])
			}
		})
	}
	sys.Wakeup(members[0])
}
