package driver

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/image"
	"pvos/qemu"
	"pvos/tests/harness"
)

func TestKernelNeedsNoRuntime(t *testing.T) {
	t.Parallel()
	for _, o := range []build.Options{
		{Program: "before"}, {Program: "before", Tags: []string{"pvoscheck"}}, {Program: "before", Instrument: true},
	} {
		img, err := build.Build(t.Context(), o)
		if err == nil {
			err = img.CheckKernel()
		}
		if err != nil {
			t.Errorf("%+v: %v", o, err)
		}
	}
}

// buildWithPolicy builds a demo with a student's sched/policy.go.
func buildWithPolicy(t *testing.T, text string) (*image.Image, error) {
	const file = "sched/policy.go"
	return build.Build(t.Context(), build.Options{
		Program: "before",
		Replace: map[string][]byte{file: []byte(text)}, Origin: map[string]string{file: "my lab/policy.go"},
	})
}

func TestRefusesAKernelThatNeedsTheRuntime(t *testing.T) {
	t.Parallel()
	_, err := buildWithPolicy(t, `package sched

import "strconv"

var (
	history []PID
	turns   map[PID]int
	last    *TCB
	load    float64
	label   int
)

func next() PID {
	p := RL.Detach()
	history = append(history, p)
	turns[p]++
	last = p.TCB()
	load *= 0.9
	println(p)
	label = len(strconv.Quote(p.TCB().Name.String()))
	return p
}
`)
	for _, want := range []string{
		"15: pvos/sched.next allocates", "16: pvos/sched.next uses a map", "17: pvos/sched.next stores a pointer",
		"18: pvos/sched.next uses floating point", "19: pvos/sched.next prints", "20: pvos/sched.next calls strconv.",
	} {
		if err == nil || !strings.Contains(err.Error(), "\nmy lab/policy.go:"+want) {
			t.Fatalf("want %q, got: %v", want, err)
		}
	}
	if _, err = buildWithPolicy(t, "package sched\n\nfunc next() PID { return nope }\n"); err == nil ||
		!strings.Contains(err.Error(), "\nmy lab/policy.go:3:26: undefined: nope") {
		t.Errorf("a compile error: %v", err)
	}
}

func TestFindsWhereTheKernelFailed(t *testing.T) {
	t.Parallel()
	// It goes wrong at the very first dispatch, in a way that the test chooses.
	img, err := buildWithPolicy(t, `package sched

var (
	Mistake = 1
	few     [1]int
)

func next() PID {
	choose(Mistake)
	return RL.Detach()
}

//go:noinline
func choose(n int) {
	for n == 2 {
	}
	few[0] = few[n/n*n]
}
`)
	if err != nil {
		t.Fatal(err)
	}
	mistake, _ := img.Symbol("pvos/sched.Mistake")
	run := func(n byte, timeout time.Duration) *qemu.Outcome {
		flat := img.Flat()
		flat[mistake.Addr-abi.RAMBase] = n
		path := filepath.Join(harness.Folder(t, map[string]string{"image": string(flat)}), "image")
		o, err := qemu.Run(t.Context(), qemu.Config{Image: path, Harts: 1, MemMiB: qemu.DefaultMemMiB}, qemu.Session{Timeout: timeout})
		if err != nil {
			t.Fatal(err)
		}
		return o
	}
	wantTrace := func(hart qemu.Registers, cause string, lines ...int) {
		t.Helper()
		trace := img.Unwind(hart.PC, hart.RA, hart.Stack)
		if f := trace.Frames; trace.Cause != cause || len(f) < 4 || f[0].File != "my lab/policy.go" || !slices.Contains(lines, f[0].Line) ||
			img.Source(f[1]) != "choose(Mistake)" || !strings.HasPrefix(f[2].File, "sched/") {
			t.Errorf("want %q at line %v, got %q at %v", cause, lines, trace.Cause, trace.Frames)
		}
	}
	for n, cause := range []string{"integer divide by zero", "index or slice out of range"} {
		o := run(byte(n), harness.Limit)
		if o.Status != abi.StatusKernelPanic || o.Fault == nil {
			t.Fatalf("%s: status %d, %q", cause, o.Status, o.Messages)
		}
		wantTrace(*o.Fault, cause, 17)
	}
	o := run(2, time.Millisecond)
	if o.Status != abi.StatusTimeout || len(o.Wedged) != 1 {
		t.Fatalf("a wedged kernel: status %d, %d harts, %q", o.Status, len(o.Wedged), o.Messages)
	}
	wantTrace(o.Wedged[0], "", 15)
}
