package driver

import (
	"flag"
	"fmt"
	"testing"
)

var sweep = flag.Int("seeds", 1, "how many seeds TestPrioritiesUnderSeeds tries on each number of harts")

// Each seed preempts the lesser processes at other places.
func TestPrioritiesUnderSeeds(t *testing.T) {
	const tests = "HartNumbers|Hogs|Errands|Urgent|Equals|Inherits|NoHart|Chain|Cycle|MutexesExclude|SignalEvery"
	for _, harts := range []int{1, 2, 4} {
		for seed := range *sweep {
			t.Run(fmt.Sprint(harts, " harts, seed ", seed), func(t *testing.T) {
				wantPassed(t, onKernel(t, harts, "-seed", fmt.Sprint(seed), "-run", tests), harts)
			})
		}
	}
}
