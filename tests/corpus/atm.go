package main

import "pvos/sys"

func init() { register("atm", races, atm) }

// Two ATMs update one balance with no mutex.
func atm(bug bool) {
	balance := 1000
	mutex := sys.CreateSem("mutex", 1)
	transact := func(amount int) {
		withIf(!bug, mutex, func() { balance += amount })
	}
	join(
		sys.Spawn("alice", func() { transact(-100) }),
		sys.Spawn("bob", func() { transact(200) }),
	)
	sys.Assert(balance == 1100, "the balance is %d", balance)
}
