// The lecture from start to end: every demo in turn, on one boot of the kernel.
//
// This demo alone cannot be copied. When pvos builds it, it links the other
// demos' sources into the image as packages and enters them in demos.
package main

import (
	"fmt"
	"strings"

	"pvos/sys"
)

type demo struct {
	summary string
	main    func()
}

var demos = map[string]demo{}

var programme = []string{
	"before", "mutex", "atm", "spinlock", "buffer",
	"server", "suspend", "philosophers", "coordinator", "inversion",
}

func main() {
	fmt.Printf("pvos is up. Harts: %d\n", sys.Harts())
	for _, name := range programme {
		d, linked := demos[name]
		sys.Assert(linked, "the demo %s is not in this image: start the tour with `pvos run tour`", name)
		fmt.Printf("\n== %s: %s\n", name, d.summary)
		d.main()
	}
	showHarts()
	fmt.Print(`
Every demo checked its own result. To try next:
  pvos run -table mutex             the count and queue after every call
  pvos monitor mutex                the same table, at a console
  pvos run -trace tour.html tour    this tour as a timeline
  pvos run deadlock                 a program that hangs, and why
  pvos explore race                 the schedule that breaks a program
  pvos lab list                     the course
`)
}

func showHarts() {
	const width = 40
	counts := make([]int, sys.Harts())
	most := 1
	for hart := range counts {
		counts[hart] = sys.Dispatches(hart)
		most = max(most, counts[hart])
	}
	fmt.Println("\n== Who did the work: how often each hart took a process from the ready list")
	for hart, n := range counts {
		fmt.Printf("hart %d %6d %s\n", hart, n, strings.Repeat("#", n*width/most))
	}
}
