// The soak test's program. It panics when something is lost, and prints one line
// of figures if nothing is.
//
// Usage: calls N | processes N | boot
package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"slices"
	"strconv"
	"sync/atomic"
	"syscall"

	"pvos/internal/abi"
	"pvos/sys"
)

func main() {
	n, _ := strconv.Atoi(os.Args[len(os.Args)-1])
	switch os.Args[1] {
	case "calls":
		mixCalls(int64(n))
	case "processes":
		comeAndGo(n)
	case "boot":
		useEveryHart()
	}
	sys.Audit()
}

func gauge(g abi.Gauge) int {
	reading, _, _ := syscall.RawSyscall(abi.Gate, uintptr(abi.CallGauge), uintptr(g), 0)
	return int(reading)
}

// comeAndGo runs n processes, a few dozen at a time, and reads after each tenth
// how many pages are in use.
func comeAndGo(n int) {
	const atOnce, readings = 40, 10
	var ran atomic.Int64
	var pages []int
	for len(pages) < readings {
		for range n / readings / atOnce {
			gate := sys.CreateSem("gate", 0)
			var batch [atOnce]sys.Process
			for i := range batch {
				luggage := make([]byte, 1<<10)
				batch[i] = sys.Spawn("visitor", func() {
					gate.Wait()
					ran.Add(1 + int64(luggage[i]))
				})
			}
			for range batch {
				gate.Signal()
			}
			for _, p := range batch {
				p.Join()
			}
			gate.Delete()
		}
		debug.FreeOSMemory()
		pages = append(pages, gauge(abi.GaugePages))
	}
	sys.Assert(int(ran.Load()) == n, "%d of %d processes ran", ran.Load(), n)

	// Go's runtime fills its caches at first, and its use wavers by most of a MiB.
	const wavering = 1 << 20 / abi.PageSize
	early, late := slices.Max(pages[:readings/2]), slices.Min(pages[readings-2:])
	sys.Assert(late-early < wavering, "memory grows: %d pages", pages)
	fmt.Printf("%d processes on %d TCBs; pages after each tenth: %d\n", n, gauge(abi.GaugeThreads), pages)
}

// useEveryHart returns when each hart has run a process.
func useEveryHart() {
	var used atomic.Uint32
	all := uint32(1)<<sys.Harts() - 1
	done := sys.CreateSem("done", 0)
	for range sys.Harts() {
		sys.Spawn("rover", func() {
			for used.Or(1<<sys.Hart()) != all {
			}
			done.Signal()
		})
	}
	for range sys.Harts() {
		done.Wait()
	}
	fmt.Println(sys.Harts(), "harts")
}
