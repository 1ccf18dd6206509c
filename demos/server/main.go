// A client and a server use SLEEP and WAKEUP, and an early wakeup is not lost.
//
// The client posts a request, wakes the server, and sleeps until the reply. A
// quick server wakes the client before it sleeps. The wakeup-waiting bit keeps
// that wakeup, and SLEEP then returns at once.
package main

import (
	"fmt"

	"pvos/sys"
)

func main() {
	var request, reply int
	client := sys.Self()
	serve := func() {
		reply = request * request
		sys.Wakeup(client)
	}

	server := sys.Spawn("server", func() {
		sys.Sleep()
		until(client, sys.Sleeping) // a slow answer
		fmt.Println("  the client is asleep, and WAKEUP makes it ready")
		serve()

		sys.Sleep()
		serve() // a quick one
	})

	request = 6
	fmt.Println("the client asks for the square of", request)
	sys.Wakeup(server)
	sys.Sleep()
	fmt.Println("  the reply is", reply)
	sys.Assert(reply == 36, "the first reply is wrong")

	request = 7
	fmt.Println("the client asks for the square of", request)
	sys.Wakeup(server)
	until(server, sys.Exited) // a slow client
	fmt.Println("  the wakeup came early: the server has answered and exited")
	sys.Sleep()
	fmt.Println("  SLEEP returns at once, and the reply is", reply)
	sys.Assert(reply == 49, "the second reply is wrong")
}

func until(p sys.Process, state sys.State) {
	for p.State() != state {
		sys.Yield()
	}
}
