// A semaphore puts A before B, whichever process arrives first.
//
// P1 signals after A and P2 waits before B. If P2 is early, the queue holds it
// back. If P1 is early, the count remembers the signal. Each process sleeps
// before a round, so that main can choose who arrives first.
package main

import (
	"fmt"

	"pvos/sys"
)

func main() {
	s := sys.CreateSem("s", 0)
	order := ""
	p1 := sys.Spawn("P1", func() {
		for range 2 {
			sys.Sleep()
			order += "A"
			s.Signal()
		}
	})
	p2 := sys.Spawn("P2", func() {
		for range 2 {
			sys.Sleep()
			s.Wait()
			order += "B"
		}
	})

	row := func(event string, want int) {
		settle(p1)
		settle(p2)
		count, queue := s.Inspect()
		fmt.Printf("  %-14s count %2d  queue %v\n", event, count, queue)
		sys.Assert(count == want, "the count should be %d", want)
	}

	fmt.Println("P2 arrives first:")
	row("initial", 0)
	sys.Wakeup(p2)
	row("P2 reaches B", -1)
	sys.Wakeup(p1)
	row("P1 reaches A", 0)

	fmt.Println("P1 arrives first:")
	row("initial", 0)
	sys.Wakeup(p1)
	row("P1 reaches A", 1)
	sys.Wakeup(p2)
	row("P2 reaches B", 0)

	p1.Join()
	p2.Join()
	sys.Assert(order == "ABAB", "the order was %s", order)
	fmt.Println("A ran before B both times")
}

// settle returns when p has gone as far as it can.
func settle(p sys.Process) {
	for state := p.State(); state == sys.Ready || state == sys.Running; state = p.State() {
		sys.Yield()
	}
}
