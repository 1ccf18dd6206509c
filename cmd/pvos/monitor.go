package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"pvos/internal/abi"
	monitorcommand "pvos/internal/abi/command"
	"pvos/internal/host/job"
	"pvos/internal/host/monitor"
	"pvos/internal/host/usertext"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "monitor", operands: "[SCRIPT]", rank: 45,
		summary: "tell real processes what to do, and watch counts, queues and RL",
		details: `
Commands come from the terminal, or from standard input if that is a file or a pipe.
SCRIPT is a file of them, or one of the lecture's: ` + strings.Join(monitor.ScriptNames(), ", ") + `.
On a terminal each of its lines waits for Enter.

` + strings.TrimSuffix(monitorcommand.Usage(), "\n"),
		define: defineMonitor,
	})
}

func defineMonitor(flags *flag.FlagSet) action {
	l := newLaunch(flags, 1)
	l.withSeed()
	return func(ctx context.Context, args arguments) (abi.Status, error) { return runMonitor(ctx, l, args) }
}

func runMonitor(ctx context.Context, l *launch, args arguments) (abi.Status, error) {
	if !isSet(l.flags, "seed") {
		l.flags.Set("seed", "0") // only in a seeded run is RL the same each time
	}
	l.build.Program, l.build.Embedded = "internal/user/monitor", true

	l.session.Stdin = usertext.NewReader(os.Stdin, "standard input", func(warning string) { note("%s", warning) })
	var script string
	if len(args.operands) > 0 {
		text, warning, err := monitor.Script(args.operands[0])
		if err != nil {
			return 0, err
		}
		if script = text; warning != "" {
			note("%s", warning)
		}
		args.operands = args.operands[1:]
		l.session.Stdin = strings.NewReader(script)
	}
	if err := args.none(); err != nil {
		return 0, err
	}

	if !term.IsTerminal(int(os.Stdin.Fd())) || !term.IsTerminal(int(os.Stdout.Fd())) {
		l.config.Args = []string{"echo"}
		return l.run(ctx)
	}
	defer job.BorrowTerminal(os.Stdin)() // the run may end while the editor waits for a key
	l.session.Stdin = monitor.NewEditor(os.Stdin, os.Stdout, script)
	l.hooks = append(l.hooks, hooks{onFrame: func(_ *qemu.Machine, f qemu.Frame) error {
		if f.Kind == abi.FrameHello {
			fmt.Println("The kernel is up. Try `sem s 1`, `spawn P1 P2`, `P1 wait s`; `help` lists the commands.")
		}
		return nil
	}})
	return l.run(ctx)
}
