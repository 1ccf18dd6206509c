package main

import (
	"sync/atomic"

	"pvos/sys"
)

func init() { register("barrier-lapped", panics, barrierLapped) }

// A barrier reuses one gate, so a fast process takes a slow one's pass in the
// next round. The twin has a gate for odd rounds and one for even.
func barrierLapped(bug bool) {
	const parties, rounds = 3, 2
	mutex := sys.CreateSem("mutex", 1)
	gates := [2]sys.Sem{sys.CreateSem("even", 0), sys.CreateSem("odd", 0)}
	if bug {
		gates[1] = gates[0]
	}
	waiting := 0
	var arrived [rounds]atomic.Int32
	together("P", parties, func(int) {
		for round := range rounds {
			arrived[round].Add(1)
			gate := gates[round%2]
			with(mutex, func() {
				if waiting++; waiting == parties {
					waiting = 0
					for range parties {
						gate.Signal()
					}
				}
			})
			gate.Wait()
			sys.Assert(arrived[round].Load() == parties, "left round %d before all had arrived", round)
		}
	})
}
