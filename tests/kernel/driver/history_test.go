package driver

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/anishathalye/porcupine"

	"pvos/tests/kernel"
)

// A plainSem is the lecture's semaphore with one caller at a time.
type plainSem struct {
	count   int
	queue   string // a byte for each client, so that states compare with ==
	deleted bool
	owed    [8]kernel.Outcome // by client: how its wait has ended, until it returns
}

// A wait takes effect twice: when the caller arrives, and when it leaves.
type half struct {
	kernel.Call
	leaving bool
}

// step makes one call, and reports whether it can have the recorded results.
func (s *plainSem) step(c half) bool {
	me := string(rune(c.Client))
	switch {
	case c.leaving && strings.Contains(s.queue, me):
		s.queue = strings.Replace(s.queue, me, "", 1)
		s.count++
		return c.Op == kernel.WaitFor && c.Outcome == kernel.NoPass
	case c.leaving:
		owed := s.owed[c.Client]
		s.owed[c.Client] = ""
		return c.Outcome == owed
	case c.Op == kernel.Wait || c.Op == kernel.WaitFor:
		if s.deleted {
			s.owed[c.Client] = kernel.Deleted
		} else if s.count--; s.count < 0 {
			s.queue += me
		} else {
			s.owed[c.Client] = kernel.Done
		}
		return true
	case s.deleted:
		return c.Outcome == kernel.Deleted
	case c.Op == kernel.TryWait && s.count <= 0:
		return c.Outcome == kernel.NoPass
	case c.Op == kernel.TryWait:
		s.count--
	case c.Op == kernel.Signal:
		if s.count++; s.count <= 0 {
			s.owed[s.queue[0]], s.queue = kernel.Done, s.queue[1:]
		}
	case c.Op == kernel.Delete:
		for _, client := range s.queue {
			s.owed[client] = kernel.Deleted
		}
		s.count, s.queue, s.deleted = 0, "", true
	case c.Op == kernel.Inspect:
		same := func(seen int, queued rune) bool { return rune(seen) == queued }
		if c.Count != s.count || !slices.EqualFunc(c.Queue, []rune(s.queue), same) {
			return false
		}
	}
	return c.Outcome == kernel.Done
}

func linearizable(h kernel.History) bool {
	var operations []porcupine.Operation
	for _, c := range h.Calls {
		operation := porcupine.Operation{ClientId: c.Client, Input: half{Call: c}, Call: c.Start, Return: c.End}
		operations = append(operations, operation)
		if c.Op == kernel.Wait || c.Op == kernel.WaitFor {
			operation.Input = half{Call: c, leaving: true}
			operations = append(operations, operation)
		}
	}
	return porcupine.CheckOperations(porcupine.Model{
		Init: func() any { return plainSem{count: h.Initial} },
		Step: func(state, input, _ any) (bool, any) {
			s := state.(plainSem)
			ok := s.step(input.(half))
			return ok, s
		},
	}, operations)
}

// checkHistories checks those in the log of the kernel's TestRecordHistories.
func checkHistories(t *testing.T, log string) {
	histories, calls := 0, 0
	for line := range strings.Lines(log) {
		_, encoded, found := strings.Cut(line, kernel.HistoryPrefix)
		if !found {
			continue
		}
		var h kernel.History
		if err := json.Unmarshal([]byte(encoded), &h); err != nil {
			t.Fatal(err)
		}
		if !linearizable(h) {
			t.Errorf("no order of these calls suits a first-in, first-out semaphore: %s", encoded)
		}
		histories++
		calls += len(h.Calls)
	}
	if histories == 0 {
		t.Error("the log has no history")
	}
	t.Logf("%d histories of %d calls in all", histories, calls)
}

// The check is worth something only if it can say no.
func TestHistoryCheckRejectsWrongSemaphores(t *testing.T) {
	call := func(client int, op kernel.Op, outcome kernel.Outcome, start, end int64) kernel.Call {
		return kernel.Call{Client: client, Op: op, Outcome: outcome, Start: start, End: end}
	}
	sees := func(at int64, count int, queue ...int) kernel.Call {
		c := call(2, kernel.Inspect, kernel.Done, at, at+1)
		c.Count, c.Queue = count, queue
		return c
	}
	signal := func(at int64) kernel.Call { return call(2, kernel.Signal, kernel.Done, at, at+1) }
	twoWaiters := func(firstEnd, secondEnd int64) []kernel.Call {
		return []kernel.Call{
			call(0, kernel.Wait, kernel.Done, 1, firstEnd), call(1, kernel.Wait, kernel.Done, 2, secondEnd),
			sees(3, -2, 0, 1), signal(10), signal(20),
		}
	}
	if !linearizable(kernel.History{Calls: twoWaiters(15, 25)}) {
		t.Error("first in, first out was rejected")
	}
	for name, calls := range map[string][]kernel.Call{
		"last in, first out":  twoWaiters(25, 15),
		"a pass from nowhere": {call(0, kernel.Wait, kernel.Done, 1, 2)},
		"a lost signal":       {signal(1), call(0, kernel.WaitFor, kernel.NoPass, 3, 4)},
		"a timeout that keeps the pass": {
			call(0, kernel.WaitFor, kernel.NoPass, 1, 9), signal(2), sees(10, 0),
		},
		"a newcomer that barges": {
			call(0, kernel.Wait, kernel.Done, 1, 20), sees(2, -1, 0), signal(4),
			call(1, kernel.TryWait, kernel.Done, 6, 7), signal(10),
		},
		"a deletion that lets a waiter pass": {
			call(0, kernel.Wait, kernel.Done, 1, 9), call(1, kernel.Delete, kernel.Done, 2, 3),
		},
	} {
		if linearizable(kernel.History{Calls: calls}) {
			t.Errorf("%s was accepted", name)
		}
	}
}
