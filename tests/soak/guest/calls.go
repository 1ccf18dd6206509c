package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime"
	"sync/atomic"
	"time"

	"pvos/sys"
)

const workers = 12

// An account is a balance that only its semaphore guards.
type account struct {
	mutex   sys.Sem
	balance int
}

// A till is the same under a Mutex.
type till struct {
	mutex   sys.Mutex
	balance int
}

// A world is what the workers share.
type world struct {
	accounts [16]account
	tills    [3]till
	clock    sys.Sem // signalled by the timer
	mail     sys.Sem // signalled and waited for by all, in no order
	stop     atomic.Bool
}

// A worker makes random calls, and keeps the books of what they did.
type worker struct {
	*world
	sys.Process
	random *rand.Rand
	calls  atomic.Int64 // those that it makes itself; Go's runtime makes more
	kept   []byte

	deposits, sent, received, timeouts, spawns int
}

// mixCalls lets the workers make at least n calls, suspends them in turn
// meanwhile, and then checks the books.
func mixCalls(n int64) {
	w := &world{mail: sys.CreateSem("mail", 0), clock: sys.CreateSem("clock", 0)}
	for i := range w.accounts {
		w.accounts[i].mutex = sys.CreateSem("mutex", 1)
	}
	for i := range w.tills {
		w.tills[i].mutex = sys.CreateMutex("till")
	}
	w.clock.SignalEvery(time.Millisecond)
	sys.SetPriority(3) // above the workers
	var team [workers]worker
	for i := range team {
		team[i].world, team[i].random = w, rand.New(rand.NewPCG(1, uint64(i)))
		team[i].Process = sys.SpawnAt(fmt.Sprint("worker", i), 0, team[i].work)
	}

	// The meddling keeps pace with the work, not with the clock.
	const callsPerRound = 10_000
	rounds, calls := 0, int64(0)
	for ; calls < n; sys.Delay(time.Millisecond) {
		calls = 0
		for i := range team {
			calls += team[i].calls.Load()
		}
		if calls > int64(rounds)*callsPerRound {
			team[rounds%workers].freeze(rounds%4 == 0)
			rounds++
		}
	}
	w.stop.Store(true)

	var deposits, unread, timeouts, spawns int
	for i := range team {
		m := &team[i]
		m.Join()
		deposits, unread, timeouts, spawns = deposits+m.deposits, unread+m.sent-m.received, timeouts+m.timeouts, spawns+m.spawns
	}
	for _, a := range w.accounts {
		deposits -= a.balance
		expectCount(a.mutex, 1)
	}
	for _, t := range w.tills {
		deposits -= t.balance
	}
	sys.Assert(deposits == 0, "%d deposits are lost", deposits)
	expectCount(w.mail, unread)

	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	fmt.Printf("%d calls on %d harts: %d timeouts, %d spawns, %d suspensions, %d collections\n",
		calls, sys.Harts(), timeouts, spawns, rounds, memory.NumGC)
}

func expectCount(s sys.Sem, want int) {
	count, queue := s.Inspect()
	sys.Assert(count == want && len(queue) == 0, "%v has count %d and queue %v, not count %d", s, count, queue, want)
}

// freeze suspends the worker for a moment, and checks that it stands still.
func (w *worker) freeze(collect bool) {
	sys.Assert(sys.Suspend(w.Process) == nil, "cannot suspend %v", w.Process)
	before := w.calls.Load()
	sys.Audit()
	if collect {
		runtime.GC()
	}
	sys.Assert(w.calls.Load() == before, "%v ran while it was suspended", w.Process)
	sys.Assert(sys.Resume(w.Process) == nil, "cannot resume %v", w.Process)
}

func (w *worker) work() {
	for !w.stop.Load() {
		w.calls.Add(w.step())
	}
}

// step does one random thing, and returns how many calls that took.
func (w *worker) step() (calls int64) {
	a := &w.accounts[w.random.IntN(len(w.accounts))]
	brief := time.Duration(1+w.random.IntN(100)) * time.Microsecond
	switch roll := w.random.IntN(1000); {
	case roll < 2:
		w.clock.Wait()
	case roll < 20:
		sys.SetPriority(w.random.IntN(3))
	case roll < 100:
		return w.pay(w.tills[w.random.IntN(len(w.tills)):], brief)
	case roll < 500:
		a.mutex.Wait()
		return 1 + w.deposit(a)
	case roll < 600:
		if a.mutex.TryWait() {
			calls = w.deposit(a)
		}
	case roll < 700:
		if w.passes(a.mutex, brief) {
			calls = w.deposit(a)
		}
	case roll < 800:
		w.sent++
		w.mail.Signal()
	case roll < 910:
		if w.passes(w.mail, brief) {
			w.received++
		}
	case roll < 940:
		count, queue := a.mutex.Inspect()
		sys.Assert(count <= 1 && len(queue) == max(-count, 0), "count %d with queue %v", count, queue)
	case roll < 970:
		w.kept = make([]byte, w.random.IntN(4<<10))
		return 0
	case roll < 990:
		sys.Yield()
	case roll < 995:
		sys.Delay(brief)
	default:
		return w.hire()
	}
	return calls + 1
}

// deposit is called with the account's mutex, and gives it back.
func (w *worker) deposit(a *account) (calls int64) {
	balance := a.balance
	if w.random.IntN(50) == 0 {
		sys.Yield() // so that others pile up, and any that got in would be seen
		calls++
	}
	a.balance = balance + 1
	w.deposits++
	a.mutex.Signal()
	return calls + 1
}

// pay deposits in the first of some tills, and meanwhile in those after it, so that there are chains of owners.
func (w *worker) pay(tills []till, patience time.Duration) (calls int64) {
	t := &tills[0]
	if w.random.IntN(2) == 0 {
		t.mutex.Lock()
	} else if t.mutex.LockFor(patience) != nil {
		w.timeouts++
		return 1
	}
	balance := t.balance
	if len(tills) > 1 {
		calls = w.pay(tills[1:], patience)
	}
	t.balance = balance + 1
	w.deposits++
	t.mutex.Unlock()
	return calls + 2
}

func (w *worker) passes(s sys.Sem, d time.Duration) bool {
	err := s.WaitFor(d)
	if err != nil {
		sys.Assert(errors.Is(err, sys.ErrTimeout), "WaitFor: %v", err)
		w.timeouts++
	}
	return err == nil
}

// hire spawns a child that wakes its parent, which deletes a semaphore under it.
func (w *worker) hire() (calls int64) {
	w.spawns++
	me, doomed := sys.Self(), sys.CreateSem("doomed", 0)
	child := sys.Spawn("child", func() {
		sys.Wakeup(me)
		err := doomed.WaitFor(time.Hour)
		sys.Assert(errors.Is(err, sys.ErrDeleted), "WaitFor: %v", err)
	})
	sys.Sleep()
	doomed.Delete()
	child.Join()
	return 8
}
