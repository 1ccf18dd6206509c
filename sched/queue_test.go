//go:build !riscv64

package sched

import (
	"flag"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// Every run draws the same cases, unless -rapid.seed says otherwise.
func init() {
	flag.Set("rapid.seed", "1")
	flag.Set("rapid.nofailfile", "true")
}

func members(q *Queue) (list []PID) {
	for p := q.Head; p != None && len(list) <= len(Table); p = q.Next(p) {
		list = append(list, p)
	}
	return list
}

// A TCB may be on one queue of each kind at once, as a waiter on loan is.
func TestQueuesAgreeWithSlices(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		clear(Table[:])
		queues := [...]Queue{{}, {}, {kind: ofReady}}
		var want [len(queues)][]PID
		anyQueue := rapid.IntRange(0, len(queues)-1)

		t.Repeat(map[string]func(*rapid.T){
			"Attach": func(t *rapid.T) {
				i, p := anyQueue.Draw(t, "queue"), PID(rapid.IntRange(1, 8).Draw(t, "p"))
				for other := range queues {
					if queues[other].kind == queues[i].kind && slices.Contains(want[other], p) {
						t.Skip("its link is in use")
					}
				}
				queues[i].Attach(p)
				want[i] = append(want[i], p)
			},
			"Detach": func(t *rapid.T) {
				i, head := anyQueue.Draw(t, "queue"), None
				if len(want[i]) > 0 {
					head, want[i] = want[i][0], want[i][1:]
				}
				if got := queues[i].Detach(); got != head {
					t.Fatalf("detached %d, want %d", got, head)
				}
			},
			"Remove": func(t *rapid.T) {
				i := anyQueue.Draw(t, "queue")
				if len(want[i]) == 0 {
					t.Skip("it is empty")
				}
				at := rapid.IntRange(0, len(want[i])-1).Draw(t, "place")
				queues[i].Remove(want[i][at])
				want[i] = slices.Delete(want[i], at, at+1)
			},
			"": func(t *rapid.T) {
				for i := range queues {
					if got := members(&queues[i]); !slices.Equal(got, want[i]) {
						t.Fatalf("queue %d starts %v, want %v", i, got[:min(len(got), 10)], want[i])
					}
				}
			},
		})
	})
}
