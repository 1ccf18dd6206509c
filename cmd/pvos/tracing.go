package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"os"

	"golang.org/x/term"

	"pvos/internal/abi"
	"pvos/internal/host/image"
	"pvos/internal/host/trace"
	"pvos/qemu"
)

func init() { runFlags = append(runFlags, defineTracing) }

// A tracing is the flags -table and -trace at work.
type tracing struct {
	wantTable bool
	path      string
	options   trace.Options

	file     *trace.File
	recorder *trace.Recorder // nil if neither flag is given
	buffer   abi.Addr
	run      trace.Run
	err      error // kept for afterRun, so that it does not cost the user the run's report
}

func defineTracing(flags *flag.FlagSet) hooks {
	t := &tracing{}
	flags.BoolVar(&t.wantTable, "table", false, "print the count and the queue after each call on a semaphore or a mutex, on standard output")
	flags.StringVar(&t.path, "trace", "", "save a timeline in `FILE`: .html for a browser, .json for Perfetto")
	flags.BoolVar(&t.options.ShowRuntime, "trace-runtime", false, "show the Go runtime's own threads in the timeline too")
	return hooks{
		beforeBuild: t.check, beforeBoot: t.start, onFrame: t.onFrame, onEnd: t.finish,
		afterRun: func(*launch, *qemu.Outcome) error { return t.err },
	}
}

func (t *tracing) check(l *launch) (err error) {
	if isSet(l.flags, "trace") {
		t.options.Keep = trace.MaxSteps
		t.file, err = trace.NewFile(t.path)
	} else if t.options.ShowRuntime {
		err = usageError("-trace-runtime adds to a timeline, so it needs -trace FILE too")
	}
	return err
}

func (t *tracing) start(l *launch) error {
	if t.file == nil && !t.wantTable {
		return nil
	}
	if t.wantTable {
		t.options.Table = trace.NewTable(l.session.Stdout, term.IsTerminal(int(os.Stdout.Fd())))
		l.session.Stdout = t.options.Table
	}
	t.options.SymbolAt = l.image.SymbolAt
	t.recorder = trace.NewRecorder(t.options)
	t.buffer = l.config.Trace()
	t.run = trace.Run{
		Program: l.build.Program, Harts: l.config.KernelHarts(), Ending: "cut short", Failed: true,
		Locate: func(pc abi.Addr) (trace.Site, bool) { return siteOf(l.image, pc) },
	}
	return nil
}

func (t *tracing) onFrame(m *qemu.Machine, f qemu.Frame) error {
	switch {
	case t.recorder == nil:
	case f.Kind == abi.FrameTraceFull:
		return t.recorder.Consume(trace.BufferIn(m.At(t.buffer)))
	case f.Kind == abi.FrameExit:
		var end qemu.Outcome
		err := end.Record(m, f)
		t.run.Ending, t.run.Failed = ending(end.Exit), end.Status != abi.StatusOK
		return err
	}
	return nil
}

func ending(exit abi.ExitRecord) string {
	verdicts := map[abi.Status]string{
		abi.StatusDeadlock: "deadlock", abi.StatusLivelock: "livelock", abi.StatusRace: "data race",
		abi.StatusKernelPanic: "kernel panic", abi.StatusTimeout: "timeout",
	}
	if verdict, ok := verdicts[exit.Status]; ok && exit.ByKernel {
		return verdict
	}
	return fmt.Sprint("exit status ", exit.Status)
}

// finish runs however the run ended, by Ctrl-C too.
func (t *tracing) finish(m *qemu.Machine) error {
	if t.recorder == nil {
		return nil
	}
	t.err = t.recorder.Finish(trace.BufferIn(m.At(t.buffer)))
	if t.file == nil {
		return nil
	}
	if err := t.file.Save(t.recorder, t.run); err != nil {
		note("%v", err) // at once, since no error is shown after Ctrl-C
		t.err = cmp.Or(t.err, errors.New("the trace was not saved"))
	} else if dropped := t.recorder.Dropped(); dropped > 0 {
		note("saved the last %d events in %s; the %d before them were dropped", t.recorder.Kept(), t.path, dropped)
	} else {
		note("saved %d events in %s", t.recorder.Kept(), t.path)
	}
	return nil
}

// siteOf returns the program's own line that a call returns to, with two lines
// on either side.
func siteOf(img *image.Image, returnAddress abi.Addr) (trace.Site, bool) {
	at := img.Locate(returnAddress - 1)
	if !at.Own {
		return trace.Site{}, false
	}
	lines := img.Lines(at.File)
	end := min(at.Line+2, len(lines))
	start := min(max(at.Line-3, 0), end)
	return trace.Site{File: at.File, Line: at.Line, First: start + 1, Lines: lines[start:end]}, true
}
