package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"
	"time"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/image"
	"pvos/internal/host/lab"
	"pvos/internal/host/report"
	"pvos/qemu"
)

// A launch is one program on its way from source to exit status. Commands and
// their hooks change its fields as it goes.
type launch struct {
	flags   *flag.FlagSet
	build   build.Options
	config  qemu.Config
	session qemu.Session
	image   *image.Image // once it is built
	hooks   []hooks
}

// hooks are how a flag takes part in a launch. Any may be nil.
type hooks struct {
	beforeBuild func(*launch) error // the flags have been parsed
	beforeBoot  func(*launch) error // image and config.Image are set; the time for config.Share

	onFrame func(*qemu.Machine, qemu.Frame) error // as in qemu.Session
	onEnd   func(*qemu.Machine) error             // as in qemu.Session

	// afterRun is called if the run came to an outcome, and before that is
	// explained to the user. What it leaves in Status is the exit status.
	afterRun func(*launch, *qemu.Outcome) error
}

// newLaunch declares the flags that describe the machine.
func newLaunch(flags *flag.FlagSet, defaultHarts int) *launch {
	l := &launch{
		flags:   flags,
		build:   build.Options{Notes: os.Stderr},
		session: qemu.Session{Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr},
	}
	flags.IntVar(&l.config.Harts, "harts", defaultHarts, fmt.Sprintf("boot `N` harts, from 1 to %d", abi.MaxHarts))
	flags.IntVar(&l.config.MemMiB, "mem", qemu.DefaultMemMiB,
		fmt.Sprintf("`MiB` of RAM, from %d to %d", qemu.MinMemMiB, qemu.MaxMemMiB))
	return l
}

// withTimeout declares -timeout.
func (l *launch) withTimeout(byDefault time.Duration) {
	l.session.Timeout = byDefault
	l.flags.Var((*timeLimit)(&l.session.Timeout), "timeout", "stop after `D`, such as 10s, and say what each process was doing; 0 is never")
}

type timeLimit time.Duration

func (t *timeLimit) String() string { return time.Duration(*t).String() }

func (t *timeLimit) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return errors.New("give a time with its unit, such as 500ms, 10s or 2m")
	}
	*t = timeLimit(d)
	return nil
}

// withSeed declares -seed.
func (l *launch) withSeed() {
	seed := l.flags.Uint64("seed", 0, "make the run repeatable, on one hart or on -harts that take turns; each `N` gives another interleaving")
	l.hooks = append(l.hooks, hooks{beforeBuild: func(l *launch) error {
		if !isSet(l.flags, "seed") {
			return nil
		}
		if isSet(l.flags, "harts") && l.config.Harts > 1 {
			l.build.Turns = build.SeededTurns
			l.config.TakeTurns(l.config.Harts)
		}
		l.config.Seed(*seed)
		return nil
	}})
}

// prepare builds the image, and leaves the launch ready to boot.
func (l *launch) prepare(ctx context.Context) (err error) {
	if err := l.config.Check(); err != nil {
		return usageError(err.Error())
	}
	for _, h := range l.hooks {
		if h.beforeBuild != nil {
			if err := h.beforeBuild(l); err != nil {
				return err
			}
		}
	}
	// Before the build, which can be long the first time.
	if _, err := qemu.Find(); err != nil {
		return err
	}
	if l.image, err = lab.Build(ctx, l.build); err != nil {
		return err
	}
	l.config.Image = l.image.Path
	for _, h := range l.hooks {
		if h.beforeBoot != nil {
			if err := h.beforeBoot(l); err != nil {
				return err
			}
		}
	}
	return nil
}

// boot runs the prepared launch to its end, and explains that end if it needs it.
func (l *launch) boot(ctx context.Context) (*qemu.Outcome, error) {
	stderr := &tracebackWriter{to: l.session.Stderr, image: l.image}
	session := l.session
	session.Stderr, session.OnFrame, session.OnEnd = stderr, l.onFrame, l.onEnd
	outcome, err := qemu.Run(ctx, l.config, session)
	stderr.finish(outcome != nil && (outcome.Exit.ByKernel || l.crashed(outcome)))
	if err != nil {
		return nil, err
	}
	for _, h := range l.hooks {
		if h.afterRun != nil {
			err = errors.Join(err, h.afterRun(l, outcome))
		}
	}
	l.explain(outcome)
	return outcome, err
}

// run prepares and boots.
func (l *launch) run(ctx context.Context) (abi.Status, error) {
	if err := l.prepare(ctx); err != nil {
		return 0, err
	}
	outcome, err := l.boot(ctx)
	if err != nil {
		return 0, err
	}
	return outcome.Status, nil
}

func (l *launch) onFrame(m *qemu.Machine, f qemu.Frame) error {
	if f.Kind == abi.FrameStall {
		report.WriteStall(os.Stderr, l.image, f)
	}
	for _, h := range l.hooks {
		if h.onFrame != nil {
			if err := h.onFrame(m, f); err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *launch) onEnd(m *qemu.Machine) (err error) {
	for _, h := range l.hooks {
		if h.onEnd != nil {
			err = errors.Join(err, h.onEnd(m))
		}
	}
	return err
}

// crashed tells a panic or a fatal error of Go's runtime from os.Exit(2).
func (l *launch) crashed(o *qemu.Outcome) bool {
	if o.Status != abi.StatusPanic || o.Exit.ByKernel {
		return false
	}
	caller, _ := l.image.SymbolAt(o.Exit.Caller - 1)
	return strings.HasPrefix(caller.Name, "runtime.")
}

func (l *launch) explain(o *qemu.Outcome) {
	report.Write(os.Stderr, l.image, o)
	if name := o.Exit.Process.String(); l.crashed(o) && name != "" {
		note("the panic was in process %q", name)
	}
}
