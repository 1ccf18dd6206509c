// Corpus holds the programs that the explorer is measured on: each is a
// synchronization bug beside its correct twin, one file a case.
//
//	corpus list       every case, with the verdict that its bug deserves
//	corpus NAME bug   the buggy program
//	corpus NAME ok    its twin
//
// A bug can end in its own verdict and in no other. In particular it has no data
// race unless that is the verdict: its shared variables are atomic or locked, so
// only a search of schedules exposes it. A twin is free of races and right under
// every fair schedule, however long a delay lasts and whenever a timeout fires.
//
// The cases share one program so that it is linked once.
package main

import (
	"fmt"
	"maps"
	"os"
	"slices"
)

// A verdict is what `pvos explore -json` should say of a bug.
type verdict string

const (
	panics    verdict = "panic"
	deadlocks verdict = "deadlock"
	livelocks verdict = "livelock"
	races     verdict = "race"
)

type program struct {
	verdict verdict
	run     func(bug bool)
}

var programs = map[string]program{}

func register(name string, v verdict, run func(bug bool)) {
	programs[name] = program{v, run}
}

func main() {
	args := os.Args[1:]
	if slices.Equal(args, []string{"list"}) {
		for _, name := range slices.Sorted(maps.Keys(programs)) {
			fmt.Println(name, programs[name].verdict)
		}
		return
	}
	if len(args) != 2 || args[1] != "bug" && args[1] != "ok" {
		usage("give `list`, `NAME bug` or `NAME ok`")
	}
	p, found := programs[args[0]]
	if !found {
		usage(fmt.Sprintf("there is no case %q: `list` names them", args[0]))
	}
	p.run(args[1] == "bug")
}

// usage exits with a status that no verdict has.
func usage(message string) {
	fmt.Fprintln(os.Stderr, "corpus:", message)
	os.Exit(64)
}
