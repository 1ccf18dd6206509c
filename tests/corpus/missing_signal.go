package main

import "pvos/sys"

func init() { register("missing-signal", deadlocks, missingSignal) }

// An early return leaves the critical section without a SIGNAL.
func missingSignal(bug bool) {
	mutex := sys.CreateSem("mutex", 1)
	balance := 0
	join(
		sys.Spawn("deposit", func() { with(mutex, func() { balance += 100 }) }),
		sys.Spawn("withdraw", func() {
			mutex.Wait()
			if balance < 100 {
				if !bug {
					mutex.Signal()
				}
				return
			}
			balance -= 100
			mutex.Signal()
		}),
	)
}
