// Three philosophers deadlock on purpose, to show how pvos reports it.
//
// Each takes the fork on the left and then waits for the one on the right. The
// run ends with exit status 121 and the cycle of waits.
package main

import (
	"fmt"

	"pvos/sys"
)

func main() {
	names := [...]string{"Plato", "Hypatia", "Confucius"}
	var (
		forks  [len(names)]sys.Sem
		diners [len(names)]sys.Process
	)
	for i := range forks {
		forks[i] = sys.CreateSem(fmt.Sprint("fork", i), 1)
	}
	for i, name := range names {
		left, right := forks[i], forks[(i+1)%len(forks)]
		diners[i] = sys.Spawn(name, func() {
			left.Wait()
			fmt.Printf("%s holds %v and wants %v\n", name, left, right)
			sys.Sleep() // until everyone holds one fork, so that it fails every time
			right.Wait()
			right.Signal()
			left.Signal()
		})
		for diners[i].State() != sys.Sleeping {
			sys.Yield()
		}
	}
	for _, p := range diners {
		sys.Wakeup(p)
	}
	diners[0].Join()
	sys.Assert(false, "%v ate, although every fork was taken", diners[0])
}
