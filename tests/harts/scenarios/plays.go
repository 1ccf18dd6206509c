package main

import (
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"pvos/labs/judge"
	"pvos/sys"
)

// trio runs three processes to their end. Each may use the others, once all exist.
func trio(bodies ...func(p *[3]sys.Process)) {
	var p [3]sys.Process
	gate := sys.CreateSem("gate", 0)
	for i, body := range bodies {
		p[i] = sys.Spawn([]string{"P1", "P2", "P3"}[i], func() {
			gate.Wait()
			body(&p)
		})
	}
	for range bodies {
		gate.Signal()
	}
	for _, process := range p {
		process.Join()
	}
	sys.Audit()
}

type all = *[3]sys.Process

func wantCount(s sys.Sem, want int) {
	count, _ := s.Inspect()
	judge.Require(count == want, "%v has the count %d, and should have %d", s, count, want)
}

// plays are scenarios of several calls each, which are too large to exhaust.
var plays = map[string]func(){
	// The program ends as if all were well, but main has not returned.
	"leave": func() { os.Exit(0) },
	// Three processes take turns in a critical section.
	"critical": func() {
		s := sys.CreateSem("s", 1)
		var inside atomic.Int32
		visit := func(all) {
			s.Wait()
			judge.Require(inside.Add(1) == 1, "two processes are in the critical section")
			sys.Hart() // a way into the kernel, at which another may have a turn
			inside.Add(-1)
			s.Signal()
		}
		trio(visit, visit, visit)
		wantCount(s, 1)
	},
	// Two semaphores share RL, and a third process tries to slip in.
	"pair": func() {
		s, t := sys.CreateSem("s", 0), sys.CreateSem("t", 0)
		left := 2
		trio(func(all) { s.Signal(); t.Wait(); s.Signal() }, func(all) { t.Signal(); s.Wait() }, func(all) {
			if s.TryWait() {
				left--
			}
			s.Signal()
		})
		wantCount(s, left)
	},
	// A deadline races with SIGNAL, ahead of another waiter or behind it.
	"timeout": func() {
		s, left := sys.CreateSem("s", 0), 1
		trio(func(all) {
			if s.WaitFor(soon) == nil {
				left--
			}
		}, func(all) { s.Wait() }, func(all) { s.Signal(); s.Signal() })
		wantCount(s, left)
	},
	// Two deadlines come at once, and a SIGNAL.
	"timeouts": func() {
		s := sys.CreateSem("s", 0)
		var passed atomic.Int32
		wait := func(all) {
			if s.WaitFor(soon) == nil {
				passed.Add(1)
			}
		}
		trio(wait, wait, func(all) { s.Signal() })
		wantCount(s, 1-int(passed.Load()))
	},
	// A deadline races with DELETE_SEM, and with the next owner of the SCB.
	"delete": func() {
		s, heir := sys.CreateSem("s", 0), sys.Sem{}
		trio(func(all) { judge.Require(s.WaitFor(soon) != nil, "a wait passed with no signal") },
			func(all) {
				judge.Require(done(s.Wait) == deleted && done(s.Signal) == deleted, "a deleted semaphore was used")
			},
			func(all) { s.Delete(); heir = sys.CreateSem("heir", 0) })
		wantCount(heir, 0)
	},
	// A wakeup goes round a ring, before or after each SLEEP.
	"sleep": func() {
		trio(func(p all) { sys.Wakeup(p[1]); sys.Sleep(); sys.Wakeup(p[1]) },
			func(p all) { sys.Sleep(); sys.Wakeup(p[2]); sys.Sleep() },
			func(p all) { sys.Sleep(); sys.Wakeup(p[0]) })
	},
	// A waiter is suspended at any moment, and its pass comes at any other.
	"suspend": func() {
		s := sys.CreateSem("s", 0)
		trio(func(all) { pause("waiter", s.Wait) }, func(all) { s.Signal() })
	},
	// Two harts wait in Sync for each other, and a suspended process's delay runs out.
	"ancestors": func() {
		pause("child", func() { pause("grandchild", func() { sys.Delay(soon) }) })
	},
	// Two processes need an idle hart, which must hear of each.
	"idle": func() {
		s := sys.CreateSem("s", 0)
		trio(func(p all) { s.Signal(); sys.Wakeup(p[2]); p[2].Join() }, func(p all) { s.Wait(); p[2].Join() }, func(all) { sys.Sleep() })
	},
	// The collector must get an answer from a waiter, which must keep its place.
	"collect": func() {
		s, order := sys.CreateSem("s", 0), ""
		waiter := func(name string) sys.Process {
			return judge.Arrive(name, func() { s.Wait(); order += name; s.Signal() })
		}
		first, second := waiter("1"), waiter("2")
		signaller := sys.Spawn("signaller", s.Signal)
		runtime.ReadMemStats(new(runtime.MemStats)) // stops the world, as a collection does
		first.Join()
		second.Join()
		signaller.Join()
		judge.Require(order == "12", "the waiters passed in the order %s", order)
	},

	// Waiters pass in order, though the last has timed out; a handle does not outlive
	// its semaphore; only an ancestor suspends; and an exit wakes every joiner.
	"rules": func() {
		s, order := sys.CreateSem("s", 0), ""
		waiter := func(name string) sys.Process { return judge.Arrive(name, func() { s.Wait(); order += name }) }
		first := waiter("1")
		waiter("2")
		judge.Require(s.WaitFor(soon) != nil, "a wait passed with no signal")
		waiter("3")
		judge.Arrive("sibling", func() { judge.Require(sys.Suspend(first) != nil, "a sibling could suspend"); first.Join() })
		judge.Arrive("joiner", first.Join)
		for range 3 {
			s.Signal()
			judge.Settle()
		}
		judge.Join()
		judge.Require(order == "123", "the waiters passed in the order %s", order)
		s.Delete()
		sys.CreateSem("heir", 1)
		judge.Require(done(s.Signal) == deleted, "a stale handle reached the SCB's next owner")
	},

	// Two processes become ready at once, while one hart polls and another sleeps.
	"burst": func() {
		s, other := sys.CreateSem("s", 0), sys.CreateSem("other", 0)
		for range 2 {
			judge.Arrive("waiter", func() { done(s.Wait); judge.Part() })
		}
		judge.Spawn("blocker", func() { judge.Meet(2, 0); done(other.Wait) })
		judge.Meet(2, 0)
		s.Delete()
		judge.Part()
		other.Delete()
		judge.Join()
	},

	// A process is resumed while it is on its way to being parked.
	"brief": func() {
		p := judge.Spawn("child", func() { judge.Meet(2, 0); judge.Part() })
		judge.Meet(2, 0)
		sys.Suspend(p)
		sys.Resume(p)
		judge.Part()
		judge.Join()
	},

	// A chain of three owners, in the middle of which something happens.
	"chain-unlock":  func() { chain(func(c *links) { c.release.Signal() }) },
	"chain-timeout": func() { chain(func(c *links) { c.mutexes[1].LockFor(soon); c.release.Signal() }) },
	"chain-delete":  func() { chain(func(c *links) { c.mutexes[1].Delete(); c.release.Signal() }) },
	"chain-suspend": func() {
		chain(func(c *links) {
			sys.Suspend(c.owners[1])
			c.release.Signal()
			sys.Resume(c.owners[1])
		})
	},
	"chain-exit": func() { chain(func(c *links) { c.quit.Store(true); c.release.Signal() }) },
	// Two owners wait for each other, and an urgent process gives up on them.
	"cycle": func() {
		m, n, gate := sys.CreateMutex("m"), sys.CreateMutex("n"), sys.CreateSem("gate", 0)
		first := judge.Arrive("first", func() { m.Lock(); gate.Wait(); done(n.Lock) })
		second := judge.Arrive("second", func() { n.Lock(); gate.Signal(); done(m.Lock) })
		sys.SpawnAt("urgent", 5, func() { judge.Require(n.LockFor(soon) != nil, "a mutex has two owners") }).Join()
		for _, p := range []sys.Process{first, second} {
			_, effective := p.Priority()
			judge.Require(effective == 0, "a priority of %d outlives its source", effective)
		}
		m.Delete()
		n.Delete()
		judge.Join()
	},
	// Two urgent processes become ready at once, while lesser ones keep every hart.
	"cascade": func() {
		s, stop := sys.CreateSem("s", 0), new(atomic.Bool)
		busy := func() {
			for !stop.Load() {
				sys.Yield()
			}
		}
		sys.SetPriority(9)
		for priority := 4; priority <= 5; priority++ {
			sys.SpawnAt("urgent", priority, func() { done(s.Wait); busy() })
		}
		judge.Settle()
		for range sys.Harts() - 1 {
			sys.SpawnAt("lesser", 1, busy)
		}
		sys.Delay(soon)
		s.Delete()
		sys.Delay(soon)
		stop.Store(true)
	},
	// More processes than harts become ready at several priorities, and one lowers itself.
	"preempt": func() {
		s := sys.CreateSem("s", 0)
		var processes []sys.Process
		for priority := range 4 {
			processes = append(processes, sys.SpawnAt("P"+"0123"[priority:][:1], priority, func() {
				s.Wait()
				s.Signal()
				sys.SetPriority(-priority)
			}))
		}
		s.Signal()
		for _, p := range processes {
			p.Join()
		}
	},
}

// pause spawns a process, suspends and resumes it at once, and waits for its end.
func pause(name string, body func()) {
	var steps atomic.Int32
	p := sys.Spawn(name, func() {
		steps.Add(1)
		body()
		steps.Add(1)
	})
	if sys.Suspend(p) == nil {
		before := steps.Load()
		sys.Yield()
		judge.Require(steps.Load() == before, "%v went on after its Suspend had returned", p)
		sys.Resume(p)
	}
	p.Join()
}

// In links, each owner has its own mutex and waits for that of the one before.
// The first waits for release.
type links struct {
	mutexes [3]sys.Mutex
	owners  [3]sys.Process
	release sys.Sem
	quit    atomic.Bool // the one in the middle exits with its mutex
}

// chain lets an urgent process come to the end of a chain while main does the event.
func chain(event func(*links)) {
	c := &links{release: sys.CreateSem("release", 0)}
	for i, name := range []string{"first", "middle", "last"} {
		c.mutexes[i] = sys.CreateMutex(name + "'s")
		c.owners[i] = sys.SpawnAt(name, i+1, func() {
			c.mutexes[i].Lock()
			if i == 0 {
				c.release.Wait()
			} else if c.mutexes[i-1].LockFor(time.Second) == nil {
				done(c.mutexes[i-1].Unlock)
			}
			if i != 1 || !c.quit.Load() {
				done(c.mutexes[i].Unlock)
			}
		})
		judge.Settle()
	}
	urgent := sys.SpawnAt("urgent", 9, func() { c.mutexes[2].LockFor(time.Millisecond) })
	event(c)
	urgent.Join()
	done(c.mutexes[1].Delete) // which the last may still wait for
	for _, p := range c.owners {
		p.Join()
	}
	sys.Audit()
}
