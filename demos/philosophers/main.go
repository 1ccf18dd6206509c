// Five philosophers share five forks and all get to eat.
//
// Each picks up the lower-numbered of their two forks first. No one then waits
// for a lower fork while holding a higher one, so the waits cannot form a ring.
// The demo named deadlock leaves that rule out.
package main

import (
	"fmt"
	"sync/atomic"

	"pvos/sys"
)

const helpings = 20

func main() {
	names := [...]string{"Plato", "Hypatia", "Confucius", "Avicenna", "Arendt"}
	const seats = len(names)
	var (
		forks  [seats]sys.Sem
		eating [seats]atomic.Bool
		meals  [seats]int
		diners [seats]sys.Process
	)
	for i := range forks {
		forks[i] = sys.CreateSem(fmt.Sprint("fork", i), 1)
	}
	for i, name := range names {
		left, right := (i+seats-1)%seats, (i+1)%seats
		low, high := forks[min(i, right)], forks[max(i, right)]
		diners[i] = sys.Spawn(name, func() {
			for range helpings {
				low.Wait()
				high.Wait()
				eating[i].Store(true)
				sys.Yield() // give the neighbours every chance to join in
				sys.Assert(!eating[left].Load() && !eating[right].Load(), "%s shares a fork", name)
				meals[i]++
				eating[i].Store(false)
				high.Signal()
				low.Signal()
			}
		})
	}
	for i, p := range diners {
		p.Join()
		fmt.Printf("%-9v ate %d times\n", p, meals[i])
		sys.Assert(meals[i] == helpings, "%v went hungry", p)
	}
	fmt.Println("no two neighbours ate at once")
}
