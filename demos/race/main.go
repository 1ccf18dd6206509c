// Two ATMs share an account with no lock, on purpose, for `pvos explore` to find.
//
// Nothing forces the unlucky schedule here, as the atm demo does. So this nearly
// always passes when it is run, like most wrong programs.
package main

import (
	"fmt"

	"pvos/sys"
)

func main() {
	balance := 1000
	alice := sys.Spawn("alice", func() {
		balance -= 100
	})
	bob := sys.Spawn("bob", func() {
		balance += 200
	})
	alice.Join()
	bob.Join()
	sys.Assert(balance == 1100, "the balance is %d", balance)
	fmt.Println("the balance is 1100 this time; now try: pvos explore race")
}
