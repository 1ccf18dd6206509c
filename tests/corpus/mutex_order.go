package main

import (
	"sync"

	"pvos/sys"
)

func init() { register("mutex-order", deadlocks, mutexOrder) }

// Two transfers in opposite directions each lock their source account first.
func mutexOrder(bug bool) {
	var locks [2]sync.Mutex
	balances := [2]int{100, 100}
	together("transfer", 2, func(from int) {
		first := 0
		if bug {
			first = from
		}
		locks[first].Lock()
		locks[1-first].Lock()
		balances[from] -= 10
		balances[1-from] += 10
		locks[1-first].Unlock()
		locks[first].Unlock()
	})
	sys.Assert(balances == [2]int{100, 100}, "the balances are %v", balances)
}
