// The workloads of `make bench`, which match those of ../peer-linux/init.c. Each
// argument names one; it prints "NAME VALUE". Figures include the loop around the calls.
package main

import (
	"fmt"
	"os"
	"runtime"
	"time"

	"pvos/sys"
)

// least is how long a timed run lasts, as for Linux in wall time.
const least = 250 * time.Millisecond

// measure lengthens the run until it is long enough, and returns its nanoseconds
// for one operation. The shorter runs are the warm-up.
func measure(loop func(n int)) float64 {
	for n := 100; ; {
		start := time.Now()
		loop(n)
		took := time.Since(start)
		switch {
		case took >= least && n > 100:
			return float64(took) / float64(n)
		case took < least/8:
			n *= 4
		default:
			n = int(1.2*float64(n)*float64(least)/float64(took)) + 1
		}
	}
}

func pair() float64 {
	s := sys.CreateSem("mutex", 1)
	return measure(func(n int) {
		for range n {
			s.Wait()
			s.Signal()
		}
	})
}

func roundTrip() float64 {
	ping, pong := sys.CreateSem("ping", 0), sys.CreateSem("pong", 0)
	sys.Spawn("partner", func() {
		for {
			ping.Wait()
			pong.Signal()
		}
	})
	return measure(func(n int) {
		for range n {
			ping.Signal()
			pong.Wait()
		}
	})
}

func crowdedTrip() float64 {
	for range 250 {
		sys.Spawn("bystander", sys.CreateSem("own", 0).Wait)
	}
	sys.Delay(time.Second) // until they all wait
	runtime.GC()
	return roundTrip()
}

func spawn() float64 {
	return measure(func(n int) {
		for range n {
			sys.Spawn("child", func() {}).Join()
		}
	})
}

// firstSpawn is a Spawn that finds no spare thread.
func firstSpawn() float64 {
	const n = 100
	never := sys.CreateSem("never", 0)
	start := time.Now()
	for range n {
		sys.Spawn("child", never.Wait)
	}
	return float64(time.Since(start)) / n
}

// contended returns how often in a second four processes get through one mutex.
func contended() float64 {
	mutex, passes := sys.CreateSem("mutex", 1), 0
	for range 4 {
		sys.Spawn("worker", func() {
			for {
				mutex.Wait()
				passes++
				mutex.Signal()
			}
		})
	}
	sample := func(after time.Duration) (int, time.Time) {
		sys.Delay(after)
		mutex.Wait()
		defer mutex.Signal()
		return passes, time.Now()
	}
	before, start := sample(least / 2)
	after, end := sample(2 * least)
	return float64(after-before) / end.Sub(start).Seconds()
}

var workloads = map[string]func() float64{
	"pair": pair, "trip": roundTrip, "crowded": crowdedTrip, "spawn": spawn, "first-spawn": firstSpawn, "contended": contended,
	"mutex": mutexPair, "outranked": outrankedTrip, "wake": wakeUrgent,
	"collect-25": collect(25), "collect-250": collect(250), "pairs": pairs(false), "loners": pairs(true),
	"boot":   func() float64 { return 0 },
	"settle": func() float64 { sys.Delay(300 * time.Millisecond); return 0 },
	"idle":   func() float64 { sys.Delay(2 * time.Second); return 0 },
}

func main() {
	for _, name := range os.Args[1:] {
		fmt.Println(name, workloads[name]())
	}
}
