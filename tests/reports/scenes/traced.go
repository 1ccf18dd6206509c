package main

import (
	"fmt"
	"io"
	"os"
	"time"

	"pvos/sys"
)

// before is "A before B", in both orders of arrival.
func before() {
	s := sys.CreateSem("s", 0)
	p2 := await(sys.Spawn("P2", func() {
		s.Wait() // B
	}), sys.Waiting)
	sys.Spawn("P1", func() {
		s.Signal() // A
	}).Join()
	p2.Join()

	sys.Spawn("P1", s.Signal).Join()
	sys.Spawn("P2", s.Wait).Join()
}

func everyCall() {
	s := sys.CreateSem("s", 1)
	s.TryWait()
	s.TryWait()
	s.WaitFor(0)
	s.WaitFor(time.Millisecond)
	p := await(sys.Spawn("P", func() { s.WaitFor(sys.Forever) }), sys.Waiting)
	s.Delete()
	p.Join()
	fmt.Print("no newline")
}

// long makes more events than a timeline keeps, amid lines printed in two parts.
func long() {
	s := sys.CreateSem("s", 1)
	for i := range 11 {
		fmt.Print("line ", i)
		for range 10_000 {
			s.Wait()
			s.Signal()
		}
		fmt.Println(" ends")
	}
}

func panics() {
	sys.CreateSem("last", 0).Signal()
	panic("on purpose")
}

// shuffle prints an order that only the scheduler decides. The sum is a race,
// whose result depends on the very instruction at which each preemption strikes.
func shuffle() {
	input, _ := io.ReadAll(os.Stdin)
	s := sys.CreateSem("s", 1)
	var order []byte
	var sum [1]int
	var all []sys.Process
	for _, name := range []string{"a", "b", "c"} {
		all = append(all, sys.Spawn(name, func() {
			sys.Sleep()
			for range 20 {
				for i := range 2000 {
					sum[i>>20]++
				}
				s.Wait()
				order = append(order, name...)
				s.Signal()
			}
		}))
	}
	for _, p := range all {
		sys.Wakeup(p)
	}
	for _, p := range all {
		p.Join()
	}
	fmt.Printf("%s\n%d\n%d bytes of input\n%d\n", order, sum[0], len(input), time.Now().UnixNano())
}
