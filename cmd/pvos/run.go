package main

import (
	"context"
	"flag"

	"pvos/internal/abi"
	"pvos/qemu"
)

// runFlags lets other files add flags to `pvos run`, from init. Each declares
// its flags, and returns the hooks that act on them.
var runFlags []func(*flag.FlagSet) hooks

// withRunFlags declares them.
func (l *launch) withRunFlags() {
	for _, define := range runFlags {
		l.hooks = append(l.hooks, define(l.flags))
	}
}

func init() {
	register(command{
		name: "run", operands: "PROGRAM [-- ARGS]", rank: 10,
		summary: "build a program with the kernel and boot it",
		details: `
PROGRAM is a demo's name, a .go file or a folder. ARGS are its os.Args[1:].
Standard input and output are the program's own; pvos writes to standard error.
A deadlock ends the run at once. There is no time limit unless -timeout sets one.`,
		define: defineRun,
	})
}

func defineRun(flags *flag.FlagSet) action {
	l := newLaunch(flags, qemu.DefaultHarts)
	l.withTimeout(0)
	l.withSeed()
	l.withRunFlags()
	return func(ctx context.Context, args arguments) (status abi.Status, err error) {
		if l.build.Program, err = args.one("PROGRAM"); err != nil {
			return 0, err
		}
		l.config.Args = args.program
		status, err = l.run(ctx)
		if ctx.Err() != nil && l.image != nil && l.session.Timeout == 0 {
			note("interrupted. If it hung, add -timeout 5s to see what each process was doing")
		}
		return status, err
	}
}
