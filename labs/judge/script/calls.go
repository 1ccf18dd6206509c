package script

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"syscall"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

// A Call can be made on the kernel, and on the model, which is its rule.
type Call struct {
	Name string
	Real func(g *Game) Result
	Rule func(m *Model, self Who)
}

// Then makes one call of two, the first of which may not block. No other call may be able to tell that they are two.
func (c Call) Then(next Call) Call {
	return Call{c.Name + "; " + next.Name, func(g *Game) Result {
		if r := c.Real(g); r != Returned {
			return r
		}
		return next.Real(g)
	}, func(m *Model, self Who) {
		if c.Rule(m, self); m.Results[self] == Returned {
			next.Rule(m, self)
		}
	}}
}

// soon is the limit of a timed wait. The explorer's clock stands still between
// timers, so that is long enough, and is the next timer to come due.
const soon = time.Microsecond

// never is a limit that no script outlasts.
const never = time.Hour

func resultOf(err error) Result {
	switch {
	case err == nil:
		return Returned
	case errors.Is(err, sys.ErrTimeout):
		return TimedOut
	case errors.Is(err, sys.ErrDeleted):
		return Deleted
	case errors.Is(err, sys.ErrCount):
		return Full
	case errors.Is(err, sys.ErrNotOwner):
		return NotOwner
	}
	return Result("failed (" + err.Error() + ")")
}

// Attempt returns the result of a function that panics if the kernel refuses.
func Attempt(f func()) (r Result) {
	defer func() {
		switch why := recover().(type) {
		case nil:
		case error:
			r = resultOf(why)
		default:
			r = NoError
		}
	}()
	f()
	return Returned
}

func try(f func() bool) Result {
	got := true
	if r := Attempt(func() { got = f() }); got {
		return r
	}
	return TimedOut
}

func limited(wait func(time.Duration) error) Result {
	start := time.Now()
	if r := resultOf(wait(soon)); r != TimedOut || time.Since(start) >= soon {
		return r
	}
	return "given up too early"
}

// A patience is how long a call waits.
type patience uint8

const (
	forever patience = iota
	aWhile
	notAtAll
)

func (m *Model) wait(self Who, o Object, how patience) {
	if how == notAtAll {
		m.Results[self] = TimedOut
	} else {
		m.Block(self, o.Set(), how == aWhile)
	}
}

// on makes a call on an object, which is refused unless that exists.
func on(name string, o Object, real func(*Game) Result, rule func(*Model, Who)) Call {
	return Call{name + "(" + o.String() + ")", real, func(m *Model, self Who) {
		if m.exists[o] {
			rule(m, self)
		} else {
			m.Results[self] = Deleted
		}
	}}
}

// Semaphores.

// CreateSem makes a semaphore, in the SCB of the last that was deleted. s must not exist.
func CreateSem(s Object, count int) Call {
	return Call{s.String() + " = CreateSem(" + strconv.Itoa(count) + ")",
		func(g *Game) Result { g.sems[s] = sys.CreateSem(s.String(), count); return Returned },
		func(m *Model, _ Who) { m.exists[s], m.Passes[s] = true, count }}
}

// Delete deletes a semaphore or a mutex, and turns its waiters away.
func Delete(o Object) Call {
	return on("Delete", o, func(g *Game) Result {
		if g.topic == Mutexes {
			return Attempt(g.mutexes[o].Delete)
		}
		return Attempt(g.sems[o].Delete)
	}, func(m *Model, _ Who) {
		m.exists[o], m.owners[o] = false, Main
		for _, p := range m.Queue(o) {
			m.Wake(p, Deleted)
		}
	})
}

func pass(s Object, how patience) func(*Model, Who) {
	return func(m *Model, self Who) {
		if m.Passes[s] > 0 {
			m.Passes[s]--
		} else {
			m.wait(self, s, how)
		}
	}
}

// Wait takes a free pass, or else joins the queue.
func Wait(s Object) Call {
	return on("Wait", s, func(g *Game) Result { return Attempt(g.sems[s].Wait) }, pass(s, forever))
}

// WaitFor is Wait with a time limit.
func WaitFor(s Object) Call {
	return on("WaitFor", s, func(g *Game) Result { return limited(g.sems[s].WaitFor) }, pass(s, aWhile))
}

// WaitLong is WaitFor with a limit that is not reached.
func WaitLong(s Object) Call {
	return on("WaitForAnHour", s, func(g *Game) Result { return resultOf(g.sems[s].WaitFor(never)) }, pass(s, forever))
}

// TryWait takes only a free pass.
func TryWait(s Object) Call {
	return on("TryWait", s, func(g *Game) Result { return try(g.sems[s].TryWait) }, pass(s, notAtAll))
}

// Signal gives a pass to the first waiter, or else frees it.
func Signal(s Object) Call {
	return on("Signal", s, func(g *Game) Result { return Attempt(g.sems[s].Signal) }, func(m *Model, self Who) {
		if queue := m.Queue(s); len(queue) > 0 {
			m.Wake(queue[0], Returned)
		} else if m.Passes[s] == math.MaxInt32 {
			m.Results[self] = Full
		} else {
			m.Passes[s]++
		}
	})
}

// Processes.

// Sleep uses up a wakeup that is waiting, or else blocks.
func Sleep() Call {
	return Call{"Sleep()", func(*Game) Result { return Attempt(sys.Sleep) }, func(m *Model, self Who) {
		if !m.wakeups[self] {
			m.Block(self, 0, false)
		}
		m.wakeups[self] = false
	}}
}

// Wakeup ends the sleep of p, or else leaves it a wakeup, if it is alive.
func Wakeup(p Who) Call {
	return Call{"Wakeup(" + p.String() + ")",
		func(g *Game) Result { return Attempt(func() { sys.Wakeup(g.players[p].process) }) },
		func(m *Model, _ Who) {
			if m.sleeps(p) {
				m.Wake(p, Returned)
			} else {
				m.wakeups[p] = m.alive[p]
			}
		}}
}

// Join waits for p, which must not exit before the script has ended.
func Join(p Who) Call {
	return Call{p.String() + ".Join()", func(g *Game) Result { return Attempt(g.players[p].process.Join) },
		func(m *Model, self Who) { m.Block(self, (Objects - 1).Set(), false) }}
}

// Look asks for p's state and bits, which may be any.
func Look(p Who) Call {
	return Call{p.String() + ".State()", func(g *Game) Result { g.players[p].process.State(); return Returned }, func(*Model, Who) {}}
}

// Poke signals p's thread as Go's collector does, which must make no difference. If p waits, it is lent a hart.
func Poke(p Who) Call {
	return Call{"signals " + p.String() + " for Go's collector", func(g *Game) Result {
		syscall.RawSyscall(abi.SysTgkill, 0, g.players[p].thread, uintptr(syscall.SIGURG))
		return Returned
	}, func(*Model, Who) {}}
}

const exitName = "exit"

// Exit ends the process. The next to start gets its TCB.
func Exit() Call {
	return Call{exitName, func(*Game) Result { return Returned }, func(m *Model, self Who) { m.alive[self] = false }}
}

// Last has the process exit as soon as the call has returned.
func (c Call) Last() Call {
	return Call{c.Name + "; " + exitName, c.Real, func(m *Model, self Who) {
		c.Rule(m, self)
		m.alive[self] = false
	}}
}

func (c Call) exits() bool { return strings.HasSuffix(c.Name, exitName) }

// Delay waits for its time limit, which nothing may cut short.
func Delay() Call {
	delay := func(d time.Duration) error { sys.Delay(d); return sys.ErrTimeout }
	return Call{"Delay()", func(*Game) Result { return limited(delay) },
		func(m *Model, self Who) { m.Block(self, (Objects - 1).Set(), true) }}
}

// While makes a call of Main's with p suspended, which must make no difference.
func (c Call) While(p Who) Call {
	return Call{"Suspend(" + p.String() + "); " + c.Name + "; Resume(" + p.String() + ")", func(g *Game) Result {
		g.suspend(p)
		defer g.resume(p)
		return c.Real(g)
	}, c.Rule}
}

// These two stand here because a story shows only the calls that this file makes.
func (g *Game) suspend(p Who) { sys.Suspend(g.players[p].process) }
func (g *Game) resume(p Who)  { sys.Resume(g.players[p].process) }

// SetPriority sets the caller's own.
func SetPriority(priority int) Call {
	return Call{"SetPriority(" + strconv.Itoa(priority) + ")",
		func(*Game) Result { sys.SetPriority(priority); return Returned },
		func(m *Model, self Who) { m.own[self] = priority }}
}

// Mutexes.

// CreateMutex makes a mutex, in the MCB of the last that was deleted. x must not exist.
func CreateMutex(x Object) Call {
	return Call{x.String() + " = CreateMutex()",
		func(g *Game) Result { g.mutexes[x] = sys.CreateMutex(x.String()); return Returned },
		func(m *Model, _ Who) { m.exists[x] = true }}
}

func take(x Object, how patience) func(*Model, Who) {
	return func(m *Model, self Who) {
		if m.owners[x] == Main {
			m.owners[x] = self
		} else {
			m.wait(self, x, how)
		}
	}
}

// Lock takes a free mutex, or else waits for it.
func Lock(x Object) Call {
	return on("Lock", x, func(g *Game) Result { return Attempt(g.mutexes[x].Lock) }, take(x, forever))
}

// LockFor is Lock with a time limit.
func LockFor(x Object) Call {
	return on("LockFor", x, func(g *Game) Result { return limited(g.mutexes[x].LockFor) }, take(x, aWhile))
}

// LockLong is LockFor with a limit that is not reached.
func LockLong(x Object) Call {
	return on("LockForAnHour", x, func(g *Game) Result { return resultOf(g.mutexes[x].LockFor(never)) }, take(x, forever))
}

// TryLock takes only a free mutex.
func TryLock(x Object) Call {
	return on("TryLock", x, func(g *Game) Result { return try(g.mutexes[x].TryLock) }, take(x, notAtAll))
}

// Unlock hands its owner's mutex to the most urgent waiter, or else frees it.
func Unlock(x Object) Call {
	return on("Unlock", x, func(g *Game) Result { return Attempt(g.mutexes[x].Unlock) }, func(m *Model, self Who) {
		if queue := m.byUrgency(x); m.owners[x] != self {
			m.Results[self] = NotOwner
		} else if m.owners[x] = Main; len(queue) > 0 {
			m.owners[x] = queue[0]
			m.Wake(queue[0], Returned)
		}
	})
}

// Holds returns the mutexes that p owns.
func (g *Game) Holds(p Who) (held []Object) {
	for x := range Objects {
		if g.models[0].owners[x] == p {
			held = append(held, x)
		}
	}
	return held
}
