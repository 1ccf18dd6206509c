// The programs of the tests that Go's runtime can always stop the world. Each
// panics if a stop takes long or a suspended process goes on.
//
// Usage: NAME N, where N is how many rounds or spinners.
package main

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strconv"
	"time"

	"pvos/sys"
)

var programs = map[string]func(n int){
	"instructions":         func(n int) { suspendEverywhere(n, 16, false) },
	"instructions-marking": func(n int) { suspendEverywhere(n, 1, true) },
	"waits":                suspendAfterEachWait,
	"calls":                func(n int) { stopOnTheWayIn(n, blockingCalls()) },
	"pipe":                 func(n int) { stopOnTheWayIn(n, blockingCalls()[:1]) },
	"full-pipe":            func(n int) { stopOnTheWayIn(n, blockingCalls()[1:2]) },
	"futex":                func(n int) { stopOnTheWayIn(n, blockingCalls()[2:3]) },
	"nanosleep":            func(n int) { stopOnTheWayIn(n, blockingCalls()[3:]) },
	"input":                stopWhileReading,
	"loops":                collectBesideLoops,
	"spinners":             collectAmong,
	"assembly":             func(int) { sys.Spawn("stubborn", func() { burn(-1) }); sys.Delay(time.Millisecond); runtime.GC() },
}

func main() {
	n, _ := strconv.Atoi(os.Args[2])
	programs[os.Args[1]](n)
	fmt.Println("done")
}

// stopTheWorld does no more than that.
func stopTheWorld() { runtime.ReadMemStats(new(runtime.MemStats)) }

var (
	global, quit int
	//lint:ignore U1000 only the store matters
	pointer *int
)

// collectBesideLoops has loops that QEMU, with no -icount, interrupts only where they cannot be stopped.
func collectBesideLoops(n int) {
	for _, loop := range []func(){
		func() {
			for {
				if global = 0; quit != 0 {
					return
				}
			}
		},
		func() {
			for {
				if global, pointer = 1<<40, &quit; quit != 0 {
					return
				}
			}
		},
	} {
		quit = 0
		p := sys.Spawn("loop", loop)
		for range n {
			sys.Delay(time.Millisecond)
			runtime.GC()
		}
		quit = 1
		p.Join()
	}
}

// collectAmong prints the median nanoseconds of a collection among n processes that spin.
func collectAmong(n int) {
	for range n {
		sys.Spawn("spinner", func() {
			//lint:ignore SA5002 it is meant to
			for {
			}
		})
	}
	var times [5]time.Duration
	for i := range times {
		start := time.Now()
		runtime.GC()
		times[i] = time.Since(start)
	}
	slices.Sort(times[:])
	fmt.Println(times[len(times)/2].Nanoseconds())
}
