//go:build riscv64

package kernel

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"pvos/sys"
)

func expectPriority(t *testing.T, p sys.Process, want int) {
	t.Helper()
	if own, effective := p.Priority(); own != want || effective != want {
		t.Errorf("%v: got priorities %d and %d, want %d", p, own, effective, want)
	}
}

func TestChildHasItsParentsPriority(t *testing.T) {
	onMain(func() { expectPriority(t, sys.Self(), 0) })
	for _, priority := range []int{sys.MinPriority, -1, 0, sys.MaxPriority} {
		p := sys.SpawnAt("parent", priority, func() {
			expectPriority(t, sys.Self(), priority)
			sys.Spawn("child", func() { expectPriority(t, sys.Self(), priority) }).Join()
		})
		p.Join()
		expectPriority(t, p, 0)
		sys.Spawn("heir", func() { expectPriority(t, sys.Self(), 0) }).Join()
	}
	expectPriority(t, sys.Process{}, 0)
}

func TestPriorityOutOfRangeChangesNothing(t *testing.T) {
	runAt(t, 3)
	for _, bad := range []int{-32, 32, 256, 1 << 32, math.MinInt64} {
		expectError(t, "SetPriority", caught(func() { sys.SetPriority(bad) }), sys.ErrPriority, fmt.Sprint(bad))
		expectError(t, "SpawnAt", caught(func() { sys.SpawnAt("P", bad, func() { t.Error("it ran") }) }), sys.ErrPriority, fmt.Sprint(bad))
	}
	expectPriority(t, sys.Self(), 3)
}

func TestSemaphoreIgnoresPriorities(t *testing.T) {
	p := newPuppets(t, -2, -5, 9, 3)
	s := newSem(t, "s", 1)
	for _, each := range p {
		each.do(s.Wait)
	}
	expectEffective(t, "while they wait", p, -2, -5, 9, 3)
	expectSem(t, s, -3, p[1].Process, p[2].Process, p[3].Process)
	for _, next := range p[1:] {
		s.Signal()
		next.rest()
	}
}

// oneHartLeft has hogs keep all other harts, and keeps the collector out, so
// that the test sees who runs in what order.
func oneHartLeft(t *testing.T) {
	percent := debug.SetGCPercent(-1)
	t.Cleanup(func() { debug.SetGCPercent(percent) })
	newHogs(t, sys.Harts()-1, sys.MaxPriority).start()
}

// undisturbed plays a scene until it holds three times running. Go's runtime may
// park a process at any time, and a lesser one then rightly runs. A wrong kernel
// would need as rare a chance, a tick at the right moment, three times running.
func undisturbed(t *testing.T, what string, scene func() bool) {
	t.Helper()
	for run, tries := 0, 0; run < 3; tries++ {
		if run++; !scene() {
			run = 0
		}
		if tries == 100 {
			t.Errorf("%s: it does not hold", what)
			return
		}
	}
}

// seeded reports whether the run repeats: its calendar then starts in 2000.
func seeded() bool { return time.Now().Year() == 2000 }

func TestMoreUrgentProcessRunsAtOnce(t *testing.T) {
	oneHartLeft(t)
	s, m := newSem(t, "s", 0), newMutex(t, "m")
	var ran atomic.Bool
	for name, c := range map[string]struct {
		wait func()
		end  func(sys.Process)
	}{
		"Signal": {s.Wait, func(sys.Process) { s.Signal() }},
		"Wakeup": {sys.Sleep, sys.Wakeup},
		"Unlock": {func() { m.Lock(); defer m.Unlock() }, func(sys.Process) { m.Unlock() }},
	} {
		undisturbed(t, name, func() bool {
			ran.Store(false)
			m.TryLock()
			p := sys.SpawnAt("urgent", 1, func() {
				c.wait()
				ran.Store(true)
			})
			defer p.Join()
			awaitState(p, sys.Waiting, sys.Sleeping)
			c.end(p)
			return ran.Load()
		})
	}
	undisturbed(t, "SpawnAt", func() bool {
		ran.Store(false)
		defer sys.SpawnAt("urgent", 1, func() { ran.Store(true) }).Join()
		return ran.Load()
	})
	undisturbed(t, "SetPriority", func() bool {
		ran.Store(false)
		defer sys.SetPriority(0)
		defer sys.SpawnAt("lesser", -1, func() { ran.Store(true) }).Join()
		sys.Yield()
		early := ran.Load()
		sys.SetPriority(-2)
		return !early && ran.Load()
	})
}

func TestReadyProcessesRunMostUrgentFirst(t *testing.T) {
	runAt(t, 30)
	p := newPuppets(t, 2, -31, 9, 2, 0, 9, -1)
	oneHartLeft(t)
	want := []sys.Process{p[2].Process, p[5].Process, p[0].Process, p[3].Process, p[4].Process, p[6].Process, p[1].Process}
	undisturbed(t, "the order", func() bool {
		ran := make([]sys.Process, len(p))
		var next atomic.Int32
		for _, each := range p {
			each.job.Store(new(func() { ran[next.Add(1)-1] = each.Process }))
			sys.Wakeup(each.Process)
		}
		listed := slices.DeleteFunc(sys.ReadyList(), func(p sys.Process) bool { return !slices.Contains(want, p) })
		sys.Audit()
		for _, each := range slices.Backward(p) {
			each.rest()
		}
		// A hart that shares one of the host's may meet a tick before each process has begun.
		return slices.Equal(listed, want) && (sys.Harts() > 1 || slices.Equal(ran, want))
	})
}

// The caller keeps its hart, so the urgent must take those of the lesser.
func TestUrgentProcessesTakeEveryHart(t *testing.T) {
	runAt(t, 5)
	lesser := newHogs(t, sys.Harts(), 1)
	lesser.start()
	urgent := newHogs(t, sys.Harts()-1, 9)
	undisturbed(t, "they all run", func() bool {
		defer urgent.stop()
		urgent.release()
		for int(urgent.spinning.Load()) < len(urgent.all) {
		}
		return !slices.ContainsFunc(lesser.all, func(p sys.Process) bool { return p.State() == sys.Running })
	})
}

func TestEqualsTakeTurnsAndTheLesserGetsNone(t *testing.T) {
	runAt(t, 20)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	hogs := newHogs(t, crowd(), 10)
	lesser := newPuppet(t, "lesser", 9)
	undisturbed(t, "it gets no hart", func() bool {
		defer lesser.rest()
		defer hogs.stop()
		hogs.start() // which needs a turn for each
		lesser.job.Store(new(nothing))
		sys.Wakeup(lesser.Process)
		sys.Delay(15 * time.Millisecond)
		return lesser.job.Load() != nil
	})
}

var litter atomic.Pointer[[]byte]

// Lesser processes are preempted at ever other points of the runtime's work, and
// hogs then keep every hart from them. If one of them is needed, this hangs.
func TestHogsDoNotHangTheRuntime(t *testing.T) {
	runAt(t, 20)
	chores := []func(){
		func() { litter.Store(new(make([]byte, 40_000))) },
		func() { fmt.Print("") },
		func() { sys.Spawn("child", nothing).Join() },
		runtime.GC,
	}
	var quit atomic.Bool
	var lesser []sys.Process
	for i, chore := range chores {
		lesser = append(lesser, sys.SpawnAt(fmt.Sprint("lesser", i), -1, func() {
			for !quit.Load() {
				chore()
				sys.Yield()
			}
		}))
	}
	hogs := newHogs(t, sys.Harts(), 10)
	rounds := 2 // on QEMU's own harts, each step of the runtime's waits for the host to run a hog's
	if seeded() {
		rounds = 6
	}
	for round := range rounds {
		sys.Delay(time.Duration(300+round*377) * time.Microsecond)
		hogs.release()
		for i := range chores {
			chores[(round+i)%len(chores)]()
		}
		fmt.Println("round", round)
		hogs.stop()
	}
	quit.Store(true)
	join(lesser...)
}

// The lesser one may be run for the runtime's sake, but not in its own code.
func TestErrandsLetNoLesserProcessOn(t *testing.T) {
	runAt(t, 20)
	var steps atomic.Int64
	var quit atomic.Bool
	lesser := sys.SpawnAt("lesser", -1, func() {
		for !quit.Load() {
			litter.Store(new(make([]byte, 1000)))
			fmt.Print("")
			steps.Add(1)
		}
	})
	hogs := newHogs(t, sys.Harts(), 10)
	stepsDuring := func(chore func()) int64 {
		defer hogs.stop()
		sys.Delay(time.Millisecond)
		hogs.start()
		dozeUntil(lesser, sys.Ready)
		before := steps.Load()
		chore()
		return steps.Load() - before
	}
	undisturbed(t, "printing", func() bool { return stepsDuring(func() { fmt.Print("") }) == 0 })
	undisturbed(t, "Spawn", func() bool { return stepsDuring(func() { sys.Spawn("child", nothing).Join() }) == 0 })
	// A collection stops the hogs too. On one hart that leaves a moment at most.
	for i := 0; i < 10 && seeded() && sys.Harts() == 1; i++ {
		if n := stepsDuring(runtime.GC); n > 1 {
			t.Errorf("it made %d steps during a collection", n)
		}
	}
	quit.Store(true)
	lesser.Join()
}
