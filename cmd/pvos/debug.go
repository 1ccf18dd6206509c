package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"syscall"

	"pvos/internal/abi"
	"pvos/internal/host/debugger"
)

func init() {
	register(command{
		name: "debug", operands: "PROGRAM [-- ARGS]", rank: 40,
		summary: "boot a program under gdb, stopped at main.main",
		details: `
gdb sees the program and the kernel, and has these commands besides its own:
  tcbs, scbs, rl   list the processes, the semaphores, the ready list
  stateword NAME   what SAVESW saved of a process
  kprint EXPR      print from the kernel's memory
  stepuser         step until the hart is back in user mode
Standard input is gdb's. Ctrl-C stops the machine, and quit ends it.`,
		define: defineDebug,
	})
}

// errGDBQuit is why a machine stops before its program has ended.
var errGDBQuit = errors.New("gdb has quit")

func defineDebug(flags *flag.FlagSet) action {
	l := newLaunch(flags)
	l.config.Harts = 1 // so that a step is not interrupted by another hart's breakpoint
	flags.Lookup("harts").DefValue = "1"
	l.withSeed()
	for _, define := range runFlags {
		l.hooks = append(l.hooks, define(flags))
	}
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
		stdin, err := os.Open(*input)
		if err != nil {
			return 0, fmt.Errorf("-input: %w", err)
		}
		defer stdin.Close()
		l.session.Stdin = stdin
		return underGDB(ctx, l, commands)
	}
}

func underGDB(ctx context.Context, l *launch, commands []string) (abi.Status, error) {
	gdb, err := debugger.Find(ctx)
	if err != nil {
		return 0, err
	}
	workspace, err := debugger.NewWorkspace()
	if err != nil {
		return 0, err
	}
	defer workspace.Close()
	l.config.GDBSocket = workspace.Socket()
	if err := l.prepare(ctx); err != nil {
		return 0, err
	}
	setup, err := workspace.Arguments(l.image)
	if err != nil {
		return 0, err
	}

	machine, stop := context.WithCancelCause(ctx)
	gdbEnded := make(chan error, 1)
	go func() {
		defer close(gdbEnded)
		if !workspace.AwaitMachine(machine) {
			return
		}
		gdbEnded <- runGDB(ctx, gdb, append(setup, commands...))
		// One that has powered off may have left output and a verdict to be read.
		if workspace.MachineAnswers() {
			stop(errGDBQuit)
		}
	}()
	outcome, err := l.boot(machine)
	stop(err)
	if err == nil {
		note("the machine has powered off with status %d", outcome.Status)
	}
	if gdbErr := <-gdbEnded; gdbErr != nil {
		return 0, fmt.Errorf("%s: %w", gdb, gdbErr)
	}
	switch {
	case errors.Is(err, errGDBQuit):
		return abi.StatusOK, nil
	case err != nil:
		return 0, err
	}
	return outcome.Status, nil
}

func runGDB(ctx context.Context, path string, args []string) error {
	// The terminal sends Ctrl-C to gdb as well, which stops the machine with it.
	signal.Reset(os.Interrupt)
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)

	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // it restores the terminal
	return cmd.Run()
}
