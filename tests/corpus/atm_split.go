package main

import "pvos/sys"

func init() { register("atm-split", panics, atmSplit) }

// Every access holds the mutex, but the read and the write hold it separately.
func atmSplit(bug bool) {
	balance := 1000
	mutex := sys.CreateSem("mutex", 1)
	together("atm", 2, func(int) {
		mutex.Wait()
		seen := balance
		if bug {
			mutex.Signal()
			mutex.Wait()
		}
		balance = seen - 100
		mutex.Signal()
	})
	sys.Assert(balance == 800, "the balance is %d", balance)
}
