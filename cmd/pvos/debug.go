package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/debugger"
	"pvos/internal/host/job"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "debug", operands: "PROGRAM [-- ARGS]", rank: 40,
		summary: "boot a program under gdb, stopped at main.main",
		details: `
gdb sees the program and the kernel, and has these commands besides its own:
  tcbs, scbs, rl   list the processes, the semaphores, the ready list
  mcbs             list the mutexes
  stateword NAME   what SAVESW saved of a process
  kprint EXPR      print from the kernel's memory
  stepuser         step until the hart is back in user mode
Standard input is gdb's. Ctrl-C stops the machine, and quit ends it.

With -listen pvos starts no gdb, but waits for an editor's or another terminal's.
It listens on a socket file that only you can reach, and prints what to type.`,
		define: defineDebug,
	})
}

func defineDebug(flags *flag.FlagSet) action {
	l := newLaunch(flags, 1) // so that a step is not interrupted by another hart's breakpoint
	l.withSeed()
	l.withRunFlags()
	l.hooks = append(l.hooks, hooks{beforeBuild: chooseDebugBuild})
	listen := flags.Bool("listen", false, "wait for the gdb of an editor or of another terminal")
	var commands []string
	flags.Func("ex", "have gdb run `COMMAND` at main.main; may be repeated", func(c string) error {
		commands = append(commands, "-ex", c)
		return nil
	})
	input := flags.String("input", os.DevNull, "give the program `FILE` as its standard input")

	return func(ctx context.Context, args arguments) (status abi.Status, err error) {
		if l.build.Program, err = args.one("PROGRAM"); err != nil {
			return 0, err
		}
		l.config.Args = args.program
		if !*listen || isSet(flags, "input") {
			stdin, err := os.Open(*input)
			if err != nil {
				return 0, fmt.Errorf("-input: %w", err)
			}
			defer stdin.Close()
			l.session.Stdin = stdin
		}
		workspace, err := debugger.NewWorkspace()
		if err != nil {
			return 0, err
		}
		defer workspace.Close()
		if *listen {
			note("building %s", display.Text(l.build.Program)) // by which an editor sees its task begin
		}
		d := debugging{launch: l, workspace: workspace}
		if err := d.setUp(ctx, commands); err != nil {
			return 0, err
		}
		if *listen {
			return d.serve(ctx, d.invite)
		}
		return d.serve(ctx, func(stop context.CancelCauseFunc) error { return d.runGDB(ctx, stop) })
	}
}

func chooseDebugBuild(l *launch) error {
	for _, name := range []string{"seed", "replay"} {
		if isSet(l.flags, name) {
			note("-%s repeats a run only with the same image, so the program stays optimized, and gdb cannot print all of its variables", name)
			return nil
		}
	}
	l.build.Debug = true
	return nil
}

// A debugging is a launch whose machine waits for gdb.
type debugging struct {
	*launch
	workspace *debugger.Workspace
	gdb       []string // the command that attaches
}

func (d *debugging) setUp(ctx context.Context, commands []string) error {
	path, err := debugger.Find(ctx)
	if err != nil {
		return err
	}
	d.config.GDBSocket = d.workspace.Socket()
	if err := d.prepare(ctx); err != nil {
		return err
	}
	args, err := d.workspace.Fill(d.image, path)
	d.gdb = slices.Concat([]string{path}, args, commands)
	return err
}

// serve boots the machine, and calls attach as soon as a gdb can.
func (d *debugging) serve(ctx context.Context, attach func(stop context.CancelCauseFunc) error) (abi.Status, error) {
	machine, stop := context.WithCancelCause(ctx)
	attached := make(chan error, 1)
	go func() {
		defer close(attached)
		if d.workspace.AwaitMachine(machine) {
			attached <- attach(stop)
		}
	}()
	outcome, err := d.boot(machine)
	stop(err)
	if err == nil {
		note("the machine has powered off with status %d", outcome.Status)
	}
	switch gdbErr := <-attached; {
	case gdbErr != nil:
		return 0, fmt.Errorf("%s: %w", d.gdb[0], gdbErr)
	case errors.Is(err, qemu.ErrKilled):
		return abi.StatusOK, nil
	case err != nil:
		return 0, err
	}
	return outcome.Status, nil
}

func (d *debugging) invite(context.CancelCauseFunc) error {
	editor := "In VS Code, start the launch configuration \"pvos debug\" (docs/debugging.md)."
	if err := d.workspace.Link(); err != nil {
		editor = fmt.Sprintf("VS Code cannot attach: %v.", err)
	}
	note("waiting for gdb. In another terminal, type:\n\n  %s\n\n%s Ctrl-C here, or quit there, powers the machine off.",
		display.Command(d.gdb...), editor)
	return nil
}

func (d *debugging) runGDB(ctx context.Context, stop context.CancelCauseFunc) error {
	// The terminal sends Ctrl-C to gdb as well, which stops the machine with it.
	signal.Reset(os.Interrupt)
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)

	defer job.BorrowTerminal(os.Stdin)()
	cmd := exec.CommandContext(ctx, d.gdb[0], d.gdb[1:]...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	const timeToQuit = 2 * time.Second
	cmd.WaitDelay = timeToQuit
	err := cmd.Run()
	// A machine that has powered off may have left output and a verdict to be read.
	if d.workspace.MachineAnswers() {
		stop(qemu.ErrKilled)
	}
	return err
}
