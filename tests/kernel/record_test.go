//go:build riscv64

package kernel

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"pvos/sys"
)

// TestRecordHistories makes random calls on one semaphore from several processes
// and logs each history, for the host to check that it is linearizable.
func TestRecordHistories(t *testing.T) {
	for seed := range uint64(60) {
		h := record(seed)
		expectBalance(t, h)
		line, err := json.Marshal(h)
		expectError(t, "encoding", err, nil)
		t.Logf("%s%s", HistoryPrefix, line)
	}
}

// expectBalance checks that the last look at the count saw every pass accounted for.
func expectBalance(t *testing.T, h History) {
	change := map[Op]int{Signal: 1, Wait: -1, WaitFor: -1, TryWait: -1}
	count := h.Initial
	for _, c := range h.Calls {
		if c.Outcome == Done {
			count += change[c.Op]
		}
	}
	if last := h.Calls[len(h.Calls)-2]; last.Outcome != Deleted {
		expect(t, "the final count", last.Count, count)
	}
}

type recorder struct {
	sem     sys.Sem
	clients []sys.Process
	clock   atomic.Int64
}

func record(seed uint64) History {
	const clients, calls = 4, 20
	mix := []Op{Wait, Wait, Signal, Signal, Signal, Signal, TryWait, WaitFor, WaitFor, Inspect, Inspect}
	h := History{Initial: int(seed % 3)}
	r := recorder{sem: sys.CreateSem("recorded", h.Initial)}
	var logs [clients + 1][]Call
	var finished atomic.Int32
	r.clients = spawnEach("client", clients, func(client int) {
		sys.Sleep() // until r.clients is complete
		random := rand.New(rand.NewPCG(seed, uint64(client)))
		for n := range calls {
			op := mix[random.IntN(len(mix))]
			if seed%4 == 0 && client == 0 && n == calls-5 {
				op = Delete
			}
			timeout := time.Duration(random.IntN(100)) * time.Microsecond
			logs[client] = append(logs[client], r.call(client, op, timeout))
			if random.IntN(3) == 0 {
				sys.Yield()
			}
		}
		finished.Add(1)
	})
	for _, p := range r.clients {
		sys.Wakeup(p)
	}
	// One more client signals whenever all the others are stuck.
	await(func() bool {
		left := clients - int(finished.Load())
		if left > 0 && len(r.call(clients, Inspect, 0).Queue) == left {
			logs[clients] = append(logs[clients], r.call(clients, Inspect, 0), r.call(clients, Signal, 0))
		}
		return left == 0
	})
	join(r.clients...)
	logs[clients] = append(logs[clients], r.call(clients, Inspect, 0), r.call(clients, Delete, 0))
	h.Calls = slices.Concat(logs[:]...)
	return h
}

func (r *recorder) call(client int, op Op, timeout time.Duration) Call {
	c := Call{Client: client, Op: op, Outcome: Done, Start: r.clock.Add(1)}
	var queue []sys.Process
	err := caught(func() {
		switch op {
		case Wait:
			r.sem.Wait()
		case Signal:
			r.sem.Signal()
		case Delete:
			r.sem.Delete()
		case Inspect:
			c.Count, queue = r.sem.Inspect()
		case TryWait:
			if !r.sem.TryWait() {
				c.Outcome = NoPass
			}
		case WaitFor:
			if err := r.sem.WaitFor(timeout); err != nil {
				panic(err)
			}
		}
	})
	c.End = r.clock.Add(1)
	switch {
	case errors.Is(err, sys.ErrTimeout):
		c.Outcome = NoPass
	case errors.Is(err, sys.ErrDeleted):
		c.Outcome = Deleted
	case err != nil:
		panic(err)
	}
	for _, p := range queue {
		c.Queue = append(c.Queue, slices.Index(r.clients, p))
	}
	return c
}
