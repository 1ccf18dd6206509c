// Scenes holds the programs that the tests of reports, traces and seeds look at.
// Its argument names one. A test finds a line by the comment at its end.
package main

import (
	"os"

	"pvos/sys"
)

var scenes = map[string]func(){
	"stuck": stuckInEveryWay, "twice": waitTwice, "suspended": suspendedForEver, "busy": busy,
	"patient": patient, "before": before, "calls": everyCall, "long": long, "panic": panics, "shuffle": shuffle,
	"inherit": inherit, "pulse": pulse,
	"spawn": func() { sys.Spawn(os.Args[2], func() {}).Join() },
}

func main() { scenes[os.Args[1]]() }

// await returns once p is in the state.
func await(p sys.Process, state sys.State) sys.Process {
	for p.State() != state {
		sys.Yield()
	}
	return p
}
