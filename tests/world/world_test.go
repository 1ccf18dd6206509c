// Package world tests that Go's runtime can stop the world, wherever a thread is.
package world

import (
	"bufio"
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
	"unsafe"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/image"
	"pvos/qemu"
	"pvos/tests/harness"
	"pvos/tests/harness/patch"
)

var soak = flag.Bool("soak", false, "sweep each kind by itself, with a collection each time")

func TestMain(m *testing.M) { harness.Main(m) }

var guest = sync.OnceValues(func() (*image.Image, error) {
	return build.Build(context.Background(), build.Options{Program: "./guest"})
})

// A sweep is a seeded run, and how often it preempted a process at each instruction.
type sweep struct {
	*image.Image
	output string
	hit    map[abi.Addr]int
	times  int64 // of all its events, summed
}

const unseeded = 0

func run(t *testing.T, harts int, seed uint64, stdin string, name string, n int) sweep {
	t.Helper()
	img, err := guest()
	if err != nil {
		t.Fatal(err)
	}
	return runOn(t, img, harts, seed, stdin, name, n)
}

func runOn(t *testing.T, img *image.Image, harts int, seed uint64, stdin string, name string, n int) sweep {
	t.Helper()
	s := sweep{Image: img, hit: map[abi.Addr]int{}}
	config := qemu.Config{Image: img.Path, Harts: harts, MemMiB: qemu.DefaultMemMiB, Args: []string{name, strconv.Itoa(n)}}
	var out strings.Builder
	session := qemu.Session{Stdin: strings.NewReader(stdin), Stdout: &out, Stderr: &out, Timeout: harness.Limit}
	if *soak { // one of its runs takes minutes on a slow host
		session.Timeout = time.Hour
	}
	if seed != unseeded {
		config.Seed(seed)
		session.OnFrame = func(m *qemu.Machine, f qemu.Frame) error {
			if f.Kind == abi.FrameTraceFull || f.Kind == abi.FrameExit {
				s.read((*abi.TraceBuffer)(unsafe.Pointer(&m.At(config.Trace())[0])))
			}
			return nil
		}
	}
	outcome, err := qemu.Run(t.Context(), config, session)
	if s.output = out.String(); err != nil || outcome.Status != abi.StatusOK || !strings.HasSuffix(s.output, "done\n") {
		t.Fatalf("%s: %v, %+v\n%.3000s", name, err, outcome.Exit, s.output)
	}
	return s
}

// read notes each preemption after which main ran, as it does to stop the world.
func (s *sweep) read(b *abi.TraceBuffer) {
	var last abi.Addr
	for _, e := range b.Events[:b.Len] {
		if s.times += e.Time; e.Kind == abi.EventPreempt && e.Thread != 1 {
			last = e.PC - 1
		} else if e.Kind == abi.EventDispatch {
			if e.Thread == 1 {
				s.hit[last]++
			}
			last = 0
		}
	}
}

// hitsIn returns how many instructions of a function were hit.
func (s sweep) hitsIn(function string) (n int) {
	fn, _ := s.Symbol(function)
	for at := range s.hit {
		if at-fn.Addr < abi.Addr(fn.Size) {
			n++
		}
	}
	return n
}

// wantWhole checks that the sweep left no gap in a function: after each
// instruction that it hit often, it hit the next, unless that one need not follow.
// A path that the program takes once or twice is not swept.
func (s sweep) wantWhole(t *testing.T, function string, least int) {
	t.Helper()
	fn, _ := s.Symbol(function)
	code, hits := s.Flat()[fn.Addr-abi.RAMBase:], s.hitsIn(function)
	for at := abi.Addr(0); at < abi.Addr(fn.Size); {
		const branch, jalr, jal, system = 0x63, 0x67, 0x6f, 0x73
		bits, next := binary.LittleEndian.Uint32(code[at:]), at+2
		if bits&3 == 3 {
			next = at + 4
		}
		const often = 5
		if op := bits & 0x7f; op != branch && op != jalr && op != jal && op != system && s.hit[fn.Addr+at] >= often && s.hit[fn.Addr+next] == 0 {
			t.Errorf("the sweep missed %#x, at %v", fn.Addr+next, s.Locate(fn.Addr+next))
		}
		at = next
	}
	if t.Logf("%d instructions of %s", hits, function); hits < least {
		t.Errorf("want at least %d", least)
	}
}

func TestSuspendAtEveryInstruction(t *testing.T) {
	t.Parallel()
	plain := run(t, 1, 1, "", "instructions", 600)
	plain.wantWhole(t, "main.body", 30)
	if *soak {
		// The barriers are on for a small part of the time, so what they run is only sampled.
		marking := run(t, 1, 1, "", "instructions-marking", 3000)
		for seed := uint64(2); seed <= 3; seed++ {
			for at, hit := range run(t, 1, seed, "", "instructions-marking", 3000).hit {
				marking.hit[at] += hit
			}
		}
		if on, off := marking.hitsIn("main.body"), plain.hitsIn("main.body"); on <= off {
			t.Errorf("%d instructions were hit with the barriers on, and %d with them off", on, off)
		}
		run(t, 4, unseeded, "", "instructions-marking", 1000)
	}
}

func TestSuspendAfterEachKindOfWait(t *testing.T) {
	t.Parallel()
	run(t, 1, 1, "", "waits", 1)
}

func TestStopOnTheWayIntoEachSystemCall(t *testing.T) {
	t.Parallel()
	kinds := []string{"calls"}
	if *soak {
		kinds = []string{"pipe", "full-pipe", "futex", "nanosleep"}
	}
	for _, kind := range kinds {
		s := run(t, 1, 1, "", kind, 3600)
		s.wantWhole(t, "runtime.reentersyscall", 50)
		s.wantWhole(t, "syscall.RawSyscall6", 3)
	}
}

// Each round idles just after it has set the timer, which is where QEMU's own leap in time is not exact.
func TestASweepRepeatsToTheInstruction(t *testing.T) {
	t.Parallel()
	if first, second := run(t, 1, 1, "", "calls", 1500), run(t, 1, 1, "", "calls", 1500); first.times != second.times {
		t.Errorf("the events of two runs with one seed are %d ns apart in all", first.times-second.times)
	}
}

// A seeded run stands still while it waits for input, so only QEMU's own harts can show this.
func TestStopWhileAProcessReadsInput(t *testing.T) {
	if !*soak {
		t.Skip("make soak runs this")
	}
	run(t, 2, unseeded, strings.Repeat(strings.Repeat("x", 15)+"\n", 20_000), "input", 20_000)
}

func TestCollectBesideALoopThatStartsWithAStore(t *testing.T) {
	t.Parallel()
	for _, harts := range []int{1, 2} {
		run(t, harts, unseeded, "", "loops", 3)
	}
}

// A hart that has had to wait for a lock takes its step with interrupts on. In this
// kernel every hart does, and an interrupt is pending that takes the hart away.
func TestAStepMayBeInterrupted(t *testing.T) {
	t.Parallel()
	const file = "kernel/linux/step.go"
	edited, err := patch.In("func step(", "hart.Enable(0)", "hart.IPI(h.ID); h.Outranked = true").Apply(harness.ReadText(t, harness.Root(), file))
	if err != nil {
		t.Fatal(err)
	}
	img := harness.Image(t, build.Options{Program: "./guest", Replace: map[string][]byte{file: []byte(edited)}})
	runOn(t, img, 1, 1, "", "loops", 10)
}

// Four times the spinners have nearly five times the Ps, each of which Go's scheduler has
// look at the others. A round of RL for each thread would take sixteen times as long.
func TestCollectionGrowsAboutAsTheSpinners(t *testing.T) {
	t.Parallel()
	var instructions [2]int
	for i, n := range []int{70, 280} {
		fmt.Sscan(run(t, 1, 1, "", "spinners", n).output, &instructions[i])
	}
	if t.Log(instructions); instructions[1] > 10*instructions[0] {
		t.Errorf("four times the spinners take %d instructions for %d", instructions[1], instructions[0])
	}
}

func TestStallIsReportedWhileTheRunGoesOn(t *testing.T) {
	t.Parallel()
	cmd := harness.Command{Args: []string{"run", "-harts", "1", "tests/world/guest", "--", "assembly", "0"}}.Cmd(t)
	stderr, err := cmd.StderrPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	defer cmd.Wait()
	defer cmd.Process.Kill()
	said := ""
	for lines := bufio.NewScanner(stderr); !strings.Contains(said, "Ctrl-C") && lines.Scan(); {
		said += lines.Text() + "\n"
	}
	for _, want := range []string{"pvos: stalled", "It is stubborn", "burn_riscv64.s:"} {
		if !strings.Contains(said, want) {
			t.Errorf("no %q in\n%s", want, said)
		}
	}
}
