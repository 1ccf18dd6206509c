// Two ATMs race on one account and lose an update, until a semaphore stops them.
//
// The unlucky schedule is rare in real life, so main forces it: each ATM stalls
// between reading the balance and writing it back. The cure gets the same stalls.
package main

import (
	"fmt"

	"pvos/sys"
)

var balance int

func transact(amount int) {
	seen := balance
	fmt.Printf("  %-5v reads  %d\n", sys.Self(), seen)
	sys.Sleep() // stands for a timer interrupt at the worst moment
	balance = seen + amount
	fmt.Printf("  %-5v writes %d\n", sys.Self(), balance)
}

func main() {
	fmt.Println("alice withdraws 100 and bob deposits 200, with no lock:")
	bothUse(transact)
	sys.Assert(balance == 1200, "the race left %d, not 1200", balance)
	fmt.Printf("  the balance is %d: the withdrawal is lost\n", balance)

	fmt.Println("the same, with each transaction a critical section:")
	mutex := sys.CreateSem("mutex", 1)
	bothUse(func(amount int) {
		mutex.Wait()
		transact(amount)
		mutex.Signal()
	})
	sys.Assert(balance == 1100, "the mutex left %d, not 1100", balance)
	fmt.Printf("  the balance is %d: correct\n", balance)
}

// bothUse lets each customer go as far as they can before either may write.
func bothUse(atm func(amount int)) {
	balance = 1000
	start := func(name string, amount int) sys.Process {
		p := sys.Spawn(name, func() { atm(amount) })
		for p.State() != sys.Sleeping && p.State() != sys.Waiting {
			sys.Yield()
		}
		return p
	}
	alice := start("alice", -100)
	bob := start("bob", 200)
	for _, p := range []sys.Process{alice, bob} {
		sys.Wakeup(p)
		p.Join()
	}
}
