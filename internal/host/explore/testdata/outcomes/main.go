// Each scenario prints what its processes saw, so that the set of things that
// it can print tells whether a search has covered it.
package main

import (
	"log"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"pvos/sys"
)

var (
	x, y  atomic.Int32
	plain int
	saw   [3]int32
	s     sys.Sem
	p     sys.Process
	mutex sync.Mutex
	m     sys.Mutex
	text  strings.Builder
	l     = log.New(&text, "", 0)
	spin  sys.SpinLock
	c     = make(chan int32, 1)
)

// The scenarios read these without a step, which keeps the full enumeration small.

//go:norace
//go:noinline
func see(i int, v int32) { saw[i] = saw[i]*10 + v }

//go:norace
//go:noinline
func sem() sys.Sem { return s }

//go:norace
//go:noinline
func first() sys.Process { return p }

//go:norace
//go:noinline
func channel() chan int32 { return c }

//go:norace
//go:noinline
func owned() sys.Mutex { return m }

//go:norace
//go:noinline
func logger() *log.Logger { return l }

func yes(b bool) int32 {
	if b {
		return 2
	}
	return 1
}

var scenarios = map[string][]func(){
	"atomics": {
		func() { x.Store(1); see(0, y.Load()) },
		func() { y.Store(1); see(1, x.Load()) },
		func() { see(2, x.Add(2)) },
	},
	"plain": {
		func() { plain++ },
		func() { plain += 2; see(1, int32(plain)) },
	},
	"semaphore": {
		func() { sem().Wait(); see(0, x.Add(1)) },
		func() { sem().Signal(); sem().Wait(); see(1, x.Add(1)) },
		func() { sem().Signal() },
	},
	"timeout": {
		func() { see(0, yes(sem().WaitFor(time.Second) == nil)) },
		func() { see(1, yes(sem().TryWait())) },
		func() { sem().Signal() },
	},
	"sleep": {
		func() { sys.Sleep(); see(0, x.Load()) },
		func() { see(1, int32(first().State())); sys.Wakeup(first()); x.Store(1) },
	},
	"suspend": {
		func() { x.Add(1); x.Add(1) },
		func() { see(1, yes(sys.Suspend(first()) == nil)); see(1, x.Load()); sys.Resume(first()) },
	},
	"spin": {
		func() { spin.Lock(); see(0, x.Add(1)); spin.Unlock() },
		func() { see(1, x.Load()); spin.Lock(); see(1, x.Add(1)); spin.Unlock() },
	},
	"mutex": {
		func() { owned().Lock(); see(0, x.Add(1)); owned().Unlock() },
		func() {
			if owned().TryLock() {
				see(1, x.Add(1))
				owned().Unlock()
			}
		},
	},
	"library": { // each Print is one step, which depends on another only through the builder
		func() { logger().Print("a"); logger().Print("b") },
		func() { logger().Print("c") },
	},
	"go": {
		func() { mutex.Lock(); see(0, x.Load()); mutex.Unlock(); channel() <- 1 },
		func() { mutex.Lock(); x.Store(1); mutex.Unlock(); see(2, int32(len(channel()))); <-channel() },
	},
}

//go:norace
func main() {
	bodies := scenarios[os.Args[1]]
	s, m = sys.CreateSem("s", 0), sys.CreateMutex("m")
	var others [2]sys.Process
	for i, body := range bodies[:len(bodies)-1] {
		others[i] = sys.Spawn("p", body)
		p = others[0]
	}
	bodies[len(bodies)-1]()
	for _, other := range others[:len(bodies)-1] {
		other.Join()
	}
	println(saw[0], saw[1], saw[2], plain, text.String())
}
