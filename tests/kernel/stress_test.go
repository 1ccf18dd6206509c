//go:build riscv64

package kernel

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"pvos/sys"
)

// Workers make random calls on a few shared semaphores and on each other, while
// their parent suspends them, the collector interrupts them, and the kernel audits
// its tables. At the end every pass must be accounted for.
func TestStressKeepsTheInvariants(t *testing.T) {
	const workers, calls, sems = 10, 1200, 3
	var pools [sems]pool
	for i := range pools {
		pools[i].size = int32(i + 1)
		pools[i].sem = newSem(t, "pool", i+1)
	}
	var done atomic.Int64
	var processes []sys.Process
	processes = spawnEach("worker", workers, func(i int) {
		sys.Sleep() // until processes is complete
		random := rand.New(rand.NewPCG(3, uint64(i)))
		for range calls {
			stressOnce(t, random, &pools[random.IntN(sems)], processes[random.IntN(workers)])
			done.Add(1)
		}
	})
	for _, p := range processes {
		sys.Wakeup(p)
	}

	// The meddling keeps pace with the work, not with the clock.
	const rounds = 20
	for round := range int64(rounds) {
		await(func() bool { return done.Load() >= round*workers*calls/rounds })
		victim := processes[round%workers]
		suspended := sys.Suspend(victim) == nil
		sys.Audit()
		if round%4 == 0 {
			runtime.GC()
		}
		if suspended {
			resume(t, victim)
		}
	}
	join(processes...)
	for i := range pools {
		expectSem(t, pools[i].sem, i+1)
	}
}

// A pool is a semaphore whose passes are always given back.
type pool struct {
	sem     sys.Sem
	size    int32
	holders atomic.Int32
}

// use is called with a pass.
func (p *pool) use(t *testing.T) {
	if n := p.holders.Add(1); n > p.size {
		t.Errorf("%d processes hold one of %d passes", n, p.size)
	}
	sys.Yield()
	p.holders.Add(-1)
	p.sem.Signal()
}

func stressOnce(t *testing.T, random *rand.Rand, p *pool, peer sys.Process) {
	brief := time.Duration(random.IntN(200)) * time.Microsecond
	switch random.IntN(12) {
	case 0, 1, 2:
		p.sem.Wait()
		p.use(t)
	case 3:
		if p.sem.TryWait() {
			p.use(t)
		}
	case 4, 5:
		if err := p.sem.WaitFor(brief); err == nil {
			p.use(t)
		} else {
			expectError(t, "WaitFor", err, sys.ErrTimeout)
		}
	case 6:
		count, queue := p.sem.Inspect()
		if len(queue) != max(-count, 0) || count > int(p.size) || slices.Contains(queue, sys.Self()) {
			t.Errorf("count %d with queue %v", count, queue)
		}
	case 7:
		sys.Wakeup(peer)
		sys.Wakeup(sys.Self())
		sys.Sleep()
	case 8:
		sys.Delay(brief)
	case 9:
		s := sys.CreateSem("brief", 0)
		child := sys.Spawn("child", func() { expectError(t, "WaitFor", s.WaitFor(sys.Forever), sys.ErrDeleted) })
		sys.Yield()
		s.Delete()
		child.Join()
	case 10:
		allocate()
	case 11:
		if random.IntN(20) == 0 {
			sys.Audit()
		}
	}
}

// Each WAKEUP races with the SLEEP that it is meant for. One lost would stop the
// token, and one too many would let a process run out of turn.
func TestStressWakeupsAreNeverLost(t *testing.T) {
	const members, laps = 3, 1000
	var ring []sys.Process
	var turn atomic.Int64
	ring = spawnEach("member", members, func(i int) {
		for lap := range laps {
			sys.Sleep()
			expect(t, "the turn", int(turn.Add(1)-1), lap*members+i)
			sys.Wakeup(ring[(i+1)%members])
		}
	})
	sys.Wakeup(ring[0])
	join(ring...)
}
