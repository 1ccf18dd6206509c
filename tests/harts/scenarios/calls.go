package main

import (
	"errors"
	"slices"
	"strconv"
	"time"

	"pvos/sys"
)

// soon is the time limit of a wait: the next timer to come due.
const soon = time.Microsecond

// limit is p's time limit. Only one runs out in a pair, and two that were equal would both.
func (p who) limit() time.Duration { return soon << p }

func wordFor(err error) string {
	switch {
	case err == nil:
		return ok
	case errors.Is(err, sys.ErrDeleted):
		return deleted
	case errors.Is(err, sys.ErrTimeout):
		return timedOut
	}
	return refused
}

// attempt returns what f does, or the word for its panic.
func attempt(f func() string) (result string) {
	defer func() {
		if err, panicked := recover().(error); panicked {
			result = wordFor(err)
		}
	}()
	return f()
}

func done(f func()) string { return attempt(func() string { f(); return ok }) }

func tried(f func() bool) string {
	return attempt(func() string { return map[bool]string{true: ok, false: timedOut}[f()] })
}

func letters(processes ...sys.Process) (text string) {
	for _, p := range processes {
		if p != (sys.Process{}) {
			text += p.String()
		}
	}
	return text
}

// Semaphores.

func plainWait(i int, mayBlock bool) func(*model, who) {
	return func(m *model, self who) {
		switch s := &m.sems[i]; {
		case s.deleted:
			m.results[self] = deleted
		case s.count > 0:
			s.count, m.results[self] = s.count-1, ok
		case mayBlock:
			s.count, s.queue, m.results[self] = s.count-1, s.queue+self.String(), blocked
		default:
			m.results[self] = timedOut
		}
	}
}

func wait(i int) *call {
	return &call{"Wait", func(w *world, _ who) string { return done(w.sems[i].Wait) }, plainWait(i, true), nil}
}

func signal(i int) *call {
	return &call{"Signal", func(w *world, _ who) string { return done(w.sems[i].Signal) },
		func(m *model, self who) { m.results[self] = m.signal(i) }, nil}
}

func inspect(i int) *call {
	return &call{"Inspect", func(w *world, _ who) string {
		return attempt(func() string {
			count, queue := w.sems[i].Inspect()
			return strconv.Itoa(count) + letters(queue...)
		})
	}, func(m *model, self who) { m.results[self] = m.inspect(i) }, nil}
}

func succeeds(m *model, self who) { m.results[self] = ok }

var (
	tryWait = &call{"TryWait", func(w *world, _ who) string { return tried(w.sems[0].TryWait) }, plainWait(0, false), nil}
	waitFor = &call{"WaitFor", func(w *world, self who) string { return wordFor(w.sems[0].WaitFor(self.limit())) }, plainWait(0, true),
		func(m *model, self who) {
			if m.leave(&m.sems[0].queue, self, timedOut) {
				m.sems[0].count++
			}
		}}
	deleteSem = &call{"Delete", func(w *world, _ who) string { return done(w.sems[0].Delete) }, func(m *model, self who) {
		if m.results[self] = deleted; !m.sems[0].deleted {
			m.results[self], m.sems[0].deleted = ok, true
			m.release(&m.sems[0].queue, deleted)
		}
	}, nil}
	createSem = &call{"CreateSem", func(*world, who) string { return tried(sys.CreateSem("new", 1).TryWait) }, succeeds, nil}
	pulse     = &call{"SignalEvery", func(w *world, _ who) string { return done(func() { w.sems[0].SignalEvery(time.Millisecond) }) },
		func(m *model, self who) {
			if m.results[self] = ok; m.sems[0].deleted {
				m.results[self] = deleted
			}
		}, func(m *model, _ who) { m.signal(0) }}
)

// Mutexes.

func plainLock(mayBlock bool) func(*model, who) {
	return func(m *model, self who) {
		switch x := &m.mutex; {
		case x.deleted:
			m.results[self] = deleted
		case x.owner == "":
			x.owner, m.results[self] = self.String(), ok
		case mayBlock:
			x.queue, m.results[self] = x.queue+self.String(), blocked
		default:
			m.results[self] = timedOut
		}
	}
}

var (
	lock    = &call{"Lock", func(w *world, _ who) string { return done(w.mutex.Lock) }, plainLock(true), nil}
	tryLock = &call{"TryLock", func(w *world, _ who) string { return tried(w.mutex.TryLock) }, plainLock(false), nil}
	lockFor = &call{"LockFor", func(w *world, self who) string { return wordFor(w.mutex.LockFor(self.limit())) }, plainLock(true),
		func(m *model, self who) { m.leave(&m.mutex.queue, self, timedOut) }}
	unlock = &call{"Unlock", func(w *world, _ who) string { return done(w.mutex.Unlock) }, func(m *model, self who) {
		switch x := &m.mutex; {
		case x.deleted:
			m.results[self] = deleted
		case x.owner != self.String():
			m.results[self] = refused
		default:
			if x.owner, m.results[self] = "", ok; x.queue != "" {
				x.owner = m.byUrgency()[:1]
				m.leave(&x.queue, named(rune(x.owner[0])), ok)
			}
		}
	}, nil}
	deleteMutex = &call{"Delete", func(w *world, _ who) string { return done(w.mutex.Delete) }, func(m *model, self who) {
		if m.results[self] = deleted; !m.mutex.deleted {
			m.results[self], m.mutex.deleted = ok, true
			m.release(&m.mutex.queue, deleted)
		}
	}, nil}
	inspectMutex = &call{"Inspect", func(w *world, _ who) string {
		return attempt(func() string {
			owner, queue := w.mutex.Inspect()
			return letters(owner) + letters(queue...)
		})
	}, func(m *model, self who) { m.results[self] = m.inspectMutex() }, nil}
	createMutex = &call{"CreateMutex", func(*world, who) string { return tried(sys.CreateMutex("new").TryLock) }, succeeds, nil}
)

// Processes.

// harmless is a call that changes nothing in the model.
func harmless(name string, f func(w *world)) *call {
	return &call{name, func(w *world, _ who) string { f(w); return ok }, succeeds, nil}
}

var (
	sleep = &call{"Sleep", func(*world, who) string { return done(sys.Sleep) }, func(m *model, self who) {
		if m.results[self] = ok; !m.wakeups[self] {
			m.results[self], m.sleeping[self] = blocked, true
		}
		m.wakeups[self] = false
	}, nil}
	exit = &call{"exit", func(*world, who) string { return ok }, func(m *model, self who) {
		m.results[self], m.exited[self], m.wakeups[self] = ok, true, false
		m.release(&m.joiners[self], ok)
	}, nil}
	delay = &call{"Delay", func(*world, who) string { sys.Delay(soon); return ok },
		func(m *model, self who) { m.results[self] = blocked }, succeeds}
	spawn     = harmless("Spawn", func(*world) { sys.Spawn("child", sys.Sleep) })
	yield     = harmless("Yield", func(*world) { sys.Yield() })
	readyList = harmless("ReadyList", func(*world) { sys.ReadyList() })
	raise     = harmless("SetPriority(3)", func(*world) { sys.SetPriority(3) })
	lower     = harmless("SetPriority(-1)", func(*world) { sys.SetPriority(-1) })
)

// on returns the calls that one process can make on another.
func on(p who) (wakeup, suspend, resume, join, look *call) {
	wakeup = &call{"Wakeup", func(w *world, _ who) string { sys.Wakeup(w.processes[p]); return ok }, func(m *model, self who) {
		if m.results[self] = ok; m.sleeping[p] {
			m.sleeping[p], m.results[p] = false, ok
		} else {
			m.wakeups[p] = !m.exited[p]
		}
	}, nil}
	setSuspended := func(to bool) func(*model, who) {
		return func(m *model, self who) {
			if m.results[self] = refused; !m.exited[p] && m.suspended[p] != to {
				m.results[self], m.suspended[p] = ok, to
			}
		}
	}
	suspend = &call{"Suspend", func(w *world, _ who) string {
		err := sys.Suspend(w.processes[p])
		if err == nil {
			w.frozen[p] = w.progress[p].Load() + 1
		}
		return wordFor(err)
	}, setSuspended(true), nil}
	resume = &call{"Resume", func(w *world, _ who) string {
		err := sys.Resume(w.processes[p])
		w.frozen[p] = 0
		return wordFor(err)
	}, setSuspended(false), nil}
	join = &call{"Join", func(w *world, _ who) string { return done(w.processes[p].Join) }, func(m *model, self who) {
		if m.results[self] = ok; !m.exited[p] {
			m.results[self], m.joiners[p] = blocked, m.joiners[p]+self.String()
		}
	}, nil}
	look = harmless("State", func(w *world) {
		w.processes[p].State()
		w.processes[p].Priority()
	})
	return wakeup, suspend, resume, join, look
}

// pairSets has every pair of calls that can meet on one object, in each state of it that makes a difference.
var pairSets = map[string]func() []pair{
	"semaphore": func() []pair {
		return pairsOf([]*state{
			{name: "a free pass", count: 1},
			{name: "no pass"},
			{name: "one waiter", first: [cast]*call{t: wait(0)}},
		}, []*call{wait(0), signal(0), tryWait, waitFor, deleteSem, inspect(0), createSem, pulse}, nil)
	},
	"ready": func() []pair { // RL is all that these share
		return pairsOf([]*state{
			{name: "two semaphores", first: [cast]*call{t: wait(0), u: wait(1)}},
			{name: "two priorities", first: [cast]*call{t: wait(0), u: wait(1)}, priority: [cast]int{b: 1, t: 2, u: 3}},
		}, []*call{wait(0), signal(0), yield, readyList, lower}, []*call{wait(1), signal(1), yield, delay, lower, spawn})
	},
	"mutex": func() []pair {
		calls := []*call{lock, unlock, tryLock, lockFor, deleteMutex, inspectMutex, createMutex}
		return slices.Concat(
			pairsOf([]*state{{name: "free"}}, calls, nil),
			pairsOf(owned, ofTheOwner, untimed),
			pairsOf(owned[:1], []*call{deleteMutex}, untimed))
	},
	// These have too many schedules to exhaust: a time limit that runs out, and a deletion that wakes waiters.
	"mutex-large": func() []pair {
		return slices.Concat(
			pairsOf(owned, append(ofTheOwner, deleteMutex), []*call{lockFor}),
			pairsOf(owned[1:], []*call{deleteMutex}, untimed))
	},
	"process": func() []pair {
		wakeupB, suspendB, resumeB, joinB, lookB := on(b)
		wakeup, suspend, resume, join, look := on(t)
		sleeper := []*state{
			{name: "T sleeps", first: [cast]*call{t: sleep}},
			{name: "T is suspended", first: [cast]*call{t: sleep}, then: suspend},
		}
		return slices.Concat(
			pairsOf([]*state{{name: "B runs"}}, []*call{wakeupB, suspendB, resumeB, joinB, lookB, exit, spawn},
				[]*call{sleep, exit, wait(0), delay, yield, spawn, raise}),
			pairsOf(sleeper, []*call{wakeup, suspend, resume, join, look, exit}, nil),
			pairsOf(sleeper, []*call{andWait(wakeup)}, []*call{wakeup, suspend, resume, look}))
	},
}

// andWait has the caller of c give up its hart next, so that whom it has woken runs in the meeting.
func andWait(c *call) *call {
	next := wait(0)
	return &call{c.name + ", Wait", func(w *world, self who) string { c.real(w, self); return next.real(w, self) },
		func(m *model, self who) { c.plain(m, self); next.plain(m, self) }, nil}
}

var (
	owned = []*state{
		{name: "owned by A", first: [cast]*call{a: lock}, priority: [cast]int{b: 1}},
		{name: "owned by A, with an urgent waiter", first: [cast]*call{a: lock, t: lock}, priority: [cast]int{b: 1, t: 2}},
		{name: "owned by A, with two waiters", first: [cast]*call{a: lock, t: lock, u: lock}, priority: [cast]int{b: 2, t: 1, u: 2}},
	}
	ofTheOwner = []*call{unlock, inspectMutex, exit, raise, lower}
	untimed    = []*call{lock, unlock, tryLock, deleteMutex, inspectMutex}
)
