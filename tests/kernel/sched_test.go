//go:build riscv64

package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"testing"

	"pvos/internal/abi"
	"pvos/sys"
)

func TestHartNumbers(t *testing.T) {
	t.Logf("harts: %d", sys.Harts())
	together("P", crowd(), func(int) {
		if hart := sys.Hart(); hart < 0 || hart >= sys.Harts() {
			t.Errorf("on hart %d of %d", hart, sys.Harts())
		}
	})
}

func TestReadyListIsFirstInFirstOut(t *testing.T) {
	if sys.Harts() > 1 {
		t.Skip("only one hart shows a process the order of dispatch")
	}
	const n = 6
	random := rand.New(rand.NewPCG(1, 1))
	for undisturbed := 0; undisturbed < 10; {
		var ran [n]int
		var next atomic.Int32
		processes := make([]sys.Process, n)
		for i := range processes {
			processes[i] = start(fmt.Sprint("P", i), func() {
				sys.Sleep()
				ran[next.Add(1)-1] = i
				sys.Sleep()
			})
		}
		readied := random.Perm(n)

		// A sleeper that is answering the collector is on RL too, so let RL drain.
		before := -1
		await(func() bool {
			last := before
			before = gauge(abi.GaugeSwitches)
			return before == last
		})
		for _, i := range readied {
			sys.Wakeup(processes[i])
		}
		listed := sys.ReadyList()
		await(func() bool { return next.Load() == n })
		// Each ran once and so did this one, unless the timer or Go's runtime
		// cut in. Such a round says nothing about the order.
		if gauge(abi.GaugeSwitches)-before <= n+1 {
			undisturbed++
			expect(t, "the order of dispatch", ran, [n]int(readied))
			for place, p := range listed {
				expect(t, "a place on RL", p, processes[readied[n-len(listed)+place]])
			}
		}
		for _, p := range processes {
			sys.Wakeup(p)
			p.Join()
		}
	}
}

func TestTimerPreemptsAndNoOneStarves(t *testing.T) {
	var spinners []*spinner
	for range crowd() {
		spinners = append(spinners, spin("spinner", nothing))
	}
	for _, s := range spinners {
		s.awaitStep()
		awaitState(s.Process, sys.Ready)
		s.awaitStep()
	}
	for _, s := range spinners {
		s.stop()
	}
	sys.Audit()
}

func TestProcessesMoveBetweenHarts(t *testing.T) {
	var used, moved atomic.Uint32 // sets of harts, and of processes
	allHarts, allProcesses := uint32(1)<<sys.Harts()-1, uint32(1)<<crowd()-1
	together("rover", crowd(), func(i int) {
		home := sys.Hart()
		await(func() bool {
			hart := sys.Hart()
			used.Or(1 << hart)
			if hart != home || sys.Harts() == 1 {
				moved.Or(1 << i)
			}
			return used.Load()&allHarts == allHarts && moved.Load() == allProcesses
		})
	})
	expect(t, "the harts used", used.Load(), allHarts)
}

func TestRegistersSurvivePreemption(t *testing.T) {
	// Go cannot stop assembly code for a collection, so one would wait for ever.
	defer debug.SetGCPercent(debug.SetGCPercent(-1))

	random := rand.New(rand.NewPCG(2, 2))
	holds := make([]hold, crowd())
	processes := make([]sys.Process, len(holds))
	for i := range holds {
		h := &holds[i]
		for r := range h.before.x {
			h.before.x[r], h.before.f[r] = random.Uint64(), random.Uint64()
		}
		for _, r := range reservedRegisters {
			h.before.x[r] = 0
		}
		const roundingModes, flagBits = 5, 5
		h.before.fcsr = uint64(i%roundingModes<<flagBits | (i + 1))
		processes[i] = start("holder", func() {
			sys.Sleep()
			holdRegisters(h)
		})
	}
	for _, p := range processes {
		sys.Wakeup(p)
	}
	for range 3 {
		for i, p := range processes {
			awaitLap := func() {
				laps := holds[i].laps.Load()
				await(func() bool { return holds[i].laps.Load() > laps })
			}
			awaitLap()
			awaitState(p, sys.Ready)
			awaitLap()
		}
	}
	for i := range holds {
		holds[i].stop.Store(1)
	}
	join(processes...)
	for i := range holds {
		before, after := holds[i].before, holds[i].after
		for r := range before.x {
			expect(t, fmt.Sprint("x", r), after.x[r], before.x[r])
			expect(t, fmt.Sprint("f", r), after.f[r], before.f[r])
		}
		expect(t, "fcsr", after.fcsr, before.fcsr)
	}
}

// Compiled code keeps floating-point values in registers across a signal from
// the collector, and on the stack across a kernel call.
func TestArithmeticSurvivesCallsAndCollections(t *testing.T) {
	series := func(seed int, pause func()) float64 {
		a, b := float64(seed), 1.0
		for i := range 100_000 {
			a, b = b+1/(a+2), math.Sqrt(a+b)
			if i%5000 == 0 {
				pause()
			}
		}
		return a * b
	}
	want := make([]float64, crowd())
	for i := range want {
		want[i] = series(i, nothing)
	}
	collector := spin("collector", runtime.GC)
	together("P", crowd(), func(i int) { expect(t, "the series", series(i, sys.Yield), want[i]) })
	collector.stop()
}

// CompareAndSwap is an LR/SC pair and Add is one AMO. The rivals go on until each
// has been preempted in the middle of its loop.
func TestAtomicsSurvivePreemption(t *testing.T) {
	var swapped, added atomic.Int64
	var rivals []*spinner
	for range crowd() {
		rivals = append(rivals, spin("rival", func() {
			for old := swapped.Load(); !swapped.CompareAndSwap(old, old+1); old = swapped.Load() {
			}
			added.Add(1)
		}))
	}
	var steps int64
	for _, r := range rivals {
		r.awaitStep()
		awaitState(r.Process, sys.Ready)
		r.awaitStep()
	}
	for _, r := range rivals {
		r.stop()
		steps += r.steps.Load()
	}
	expect(t, "the count by LR/SC", swapped.Load(), steps)
	expect(t, "the count by AMO", added.Load(), steps)
}
