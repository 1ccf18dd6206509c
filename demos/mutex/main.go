// Four processes take turns in a critical section, first come, first served.
//
// Each process stays in the critical section D until main wakes it. So main can
// stop after every step and read the count and the queue from the kernel.
package main

import (
	"fmt"
	"slices"

	"pvos/sys"
)

func main() {
	s := sys.CreateSem("s", 1)
	var entered []sys.Process // guarded by s

	request := func(name string) sys.Process {
		p := sys.Spawn(name, func() {
			s.Wait()
			entered = append(entered, sys.Self())
			sys.Sleep()
			s.Signal()
		})
		for p.State() != sys.Sleeping && p.State() != sys.Waiting {
			sys.Yield()
		}
		return p
	}
	exit := func(p sys.Process) {
		sys.Wakeup(p)
		p.Join()
	}
	row := func(event string, wantCount int, wantQueue ...sys.Process) {
		count, queue := s.Inspect()
		fmt.Printf("%-22s %5d  %v\n", event, count, queue)
		sys.Assert(count == wantCount && slices.Equal(queue, wantQueue), "expected %d %v", wantCount, wantQueue)
	}

	fmt.Printf("%-22s count  queue\n", "")
	row("initial", 1)
	p1 := request("P1")
	row("P1 in D", 0)
	p2 := request("P2")
	row("P2 requests D", -1, p2)
	p3 := request("P3")
	row("P3 requests D", -2, p2, p3)
	exit(p1)
	row("P1 exits, P2 enters D", -1, p3)
	p4 := request("P4")
	row("P4 requests D", -2, p3, p4)
	exit(p2)
	row("P2 exits, P3 enters D", -1, p4)
	exit(p3)
	row("P3 exits, P4 enters D", 0)
	exit(p4)
	row("P4 exits D", 1)

	sys.Assert(slices.Equal(entered, []sys.Process{p1, p2, p3, p4}), "they entered as %v", entered)
	fmt.Println("they entered in the order they asked:", entered)
}
