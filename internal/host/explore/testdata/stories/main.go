// Failures whose stories are tested. This file stands for a lab's checks.
package main

import (
	"os"
	"sync/atomic"

	"pvos/sys"
)

func spawn(n int, body func(int)) {
	var all []sys.Process
	for i := range n {
		all = append(all, sys.Spawn("p", func() { body(i) }))
	}
	for _, p := range all {
		p.Join()
	}
}

func main() {
	if os.Args[1] == "words" {
		m := newMonitor()
		spawn(2, m.enter)
		panic("the story is over")
	}
	// Only a thoroughly mixed schedule has so many inside at once.
	var inside atomic.Int32
	spawn(60, func(int) {
		sys.Assert(inside.Add(1) < 40, "a crowd")
		inside.Add(-1)
	})
}
