//go:build riscv64

package kernel

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"pvos/internal/abi"
	"pvos/sys"
)

// garbage keeps the compiler from putting an allocation on the stack.
var garbage atomic.Pointer[[]byte]

func allocate() {
	block := make([]byte, 2000)
	garbage.Store(&block)
}

// activities are what a process may be in the middle of. Most hold one of the
// runtime's or the library's locks much of the time.
var activities = []struct {
	name string
	step func()
}{
	{"spinning", nothing},
	{"allocating", allocate},
	{"collecting", runtime.GC},
	{"in time.Sleep", func() { time.Sleep(100 * time.Microsecond) }},
	{"in Delay", func() { sys.Delay(100 * time.Microsecond) }},
	{"printing", func() { fmt.Printf("%.0s", "takes the locks of standard output and shows nothing") }},
	{"spawning", func() { sys.Spawn("brief", nothing).Join() }},
}

// useGo relies on every service that the kernel gives Go's runtime.
func useGo(t *testing.T) {
	t.Helper()
	squares := map[int]*int{}
	for i := range 500 {
		squares[i] = new(i * i)
	}
	runtime.GC()
	expect(t, "a value on the heap", *squares[499], 499*499)

	expect(t, "fmt", fmt.Sprintf("%5.2f %v", math.Pi, []int{1}), " 3.14 [1]")
	_, err := fmt.Print("")
	expectError(t, "printing", err, nil)

	began := time.Now()
	fired := <-time.After(time.Millisecond)
	expect(t, "a timer waited", fired.Sub(began) >= time.Millisecond, true)

	answer := make(chan int)
	go func() { answer <- recurse(500) }()
	expect(t, "a goroutine with a growing stack", <-answer, 500)

	var missing *int
	var fault runtime.Error
	expect(t, "a nil pointer panics", errors.As(caught(func() { *missing = 1 }), &fault), true)
}

func recurse(depth int) int {
	if depth == 0 {
		return 0
	}
	return recurse(depth-1) + 1
}

func TestGoWorksWhileAnotherProcessIsSuspended(t *testing.T) {
	for _, activity := range activities {
		t.Run(activity.name, func(t *testing.T) {
			other := spin("other", activity.step)
			for range 3 {
				other.awaitStep()
				other.freezeDuring(t, func() {
					useGo(t)
					sys.Spawn("user", nothing).Join()
				})
			}
			other.stop()
		})
	}
}

func TestGoWorksWhileAnotherProcessIsBusy(t *testing.T) {
	for _, activity := range activities {
		t.Run(activity.name, func(t *testing.T) {
			other := spin("other", activity.step)
			other.awaitStep()
			sys.Spawn("user", func() { useGo(t) }).Join()
			other.stop()
		})
	}
}

// A collection signals every waiter and lends it a hart. None may lose its place,
// look as if it ran, or come back early.
func TestCollectionsDoNotDisturbWaiters(t *testing.T) {
	s := newSem(t, "s", 0)
	sleeper := start("sleeper", sys.Sleep)
	joiner := start("joiner", sleeper.Join)
	var queue []sys.Process
	for i := range 6 {
		queue = append(queue, start("waiter", func() {
			kept := new(i)
			expectError(t, "WaitFor", s.WaitFor(time.Duration(i+1)*time.Hour), nil)
			expect(t, "its heap value", *kept, i)
		}))
	}
	collector := spin("collector", runtime.GC)
	for i, p := range queue {
		before := collector.steps.Load()
		await(func() bool {
			expectSem(t, s, i-len(queue), queue[i:]...)
			expect(t, "a waiter", p.State(), sys.Waiting)
			expect(t, "the sleeper", sleeper.State(), sys.Sleeping)
			expect(t, "the joiner", joiner.State(), sys.Waiting)
			return collector.steps.Load() > before || t.Failed()
		})
		s.Signal()
		p.Join()
	}
	collector.stop()
	sys.Wakeup(sleeper)
	joiner.Join()
}

func TestProcessesUseChannelsAndSync(t *testing.T) {
	const senders, each = 3, 100
	values := make(chan int)
	var mu sync.Mutex
	sum := 0
	receivers := spawnEach("receiver", 2, func(int) {
		for v := range values {
			mu.Lock()
			seen := sum
			sys.Yield()
			sum = seen + v
			mu.Unlock()
		}
	})
	together("sender", senders, func(int) {
		for v := range each {
			values <- v
		}
	})
	close(values)
	join(receivers...)
	expect(t, "the sum", sum, senders*each*(each-1)/2)
}

// Only a thread of Go's runtime is left to notice that the timer is due.
func TestGoTimerFiresWhileEveryProcessWaits(t *testing.T) {
	s := newSem(t, "s", 0)
	time.AfterFunc(5*time.Millisecond, s.Signal)
	s.Wait()
	expectSem(t, s, 0)
}

func TestPanicInAProcessHasATraceback(t *testing.T) {
	var stack []byte
	sys.Spawn("clumsy", func() {
		defer func() {
			recover()
			stack = debug.Stack()
		}()
		dereference(nil)
	}).Join()
	for _, want := range []string{"dereference", "golang_test.go:"} {
		if !bytes.Contains(stack, []byte(want)) {
			t.Errorf("no %q in\n%s", want, stack)
		}
	}
}

//go:noinline
func dereference(p *int) int { return *p }

// Twice as much memory as the machine has passes through the heap. Pages that went
// back to the kernel must read as zero when they return.
func TestFreedMemoryIsReusedAndZero(t *testing.T) {
	const block = 16 << 20
	for range 2 * gauge(abi.GaugeMemory) / block {
		memory := make([]byte, block)
		for i := 0; i < block; i += abi.PageSize {
			if memory[i] != 0 {
				t.Fatalf("byte %d of a new block is %d", i, memory[i])
			}
			memory[i] = 1
		}
		holding := gauge(abi.GaugePages)
		debug.FreeOSMemory()
		if freed := holding - gauge(abi.GaugePages); freed < block/abi.PageSize/2 {
			t.Fatalf("only %d pages went back", freed)
		}
	}
}
