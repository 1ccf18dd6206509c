package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"pvos/internal/abi"
)

func init() {
	register(command{
		name: "help", operands: "[COMMAND]", rank: 99,
		summary: "list the commands, or explain one",
		define:  func(*flag.FlagSet) action { return help },
	})
}

func help(_ context.Context, args arguments) (abi.Status, error) {
	if len(args.operands) == 0 {
		writeOverview(os.Stdout)
		return abi.StatusOK, nil
	}
	c, err := findCommand(args.operands[0])
	if err == nil {
		writeHelp(os.Stdout, c)
	}
	return abi.StatusOK, err
}

func columns(w io.Writer) *tabwriter.Writer { return tabwriter.NewWriter(w, 0, 0, 2, ' ', 0) }

func writeOverview(w io.Writer) {
	fmt.Fprint(w, "pvos runs Go programs as processes of a small RISC-V kernel, under QEMU.\n\n")
	table := columns(w)
	for _, c := range commands {
		operands, _, _ := strings.Cut(c.operands, " [--")
		fmt.Fprintf(table, "  pvos %s %s\t%s\n", c.name, operands, c.summary)
	}
	table.Flush()
	fmt.Fprint(w, `
PROGRAM is a demo's name, a .go file or a folder. Start with: pvos run tour

Exit status: the program's own, or
  1  a test or check failed      121  deadlock        124  timeout
  2  panic, or out of memory     122  data race       125  pvos could not run it
120  livelock                    123  kernel panic
`)
}

func (c command) usage() string {
	return strings.TrimSpace(fmt.Sprintf("usage: pvos %s %s", c.name, c.operands))
}

func writeHelp(w io.Writer, c command) {
	fmt.Fprintf(w, "%s\n\n%s%s.\n", c.usage(), strings.ToUpper(c.summary[:1]), c.summary[1:])
	if c.details != "" {
		fmt.Fprintf(w, "\n%s\n", strings.TrimSpace(c.details))
	}
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	c.define(flags)
	table, heading := columns(w), "\nFlags, before or after the operands:\n"
	flags.VisitAll(func(f *flag.Flag) {
		value, text := flag.UnquoteUsage(f)
		if !slices.Contains([]string{"", "0", "0s", "false"}, f.DefValue) {
			text += " (default " + f.DefValue + ")"
		}
		fmt.Fprintf(table, "%s  -%s %s\t%s\n", heading, f.Name, value, text)
		heading = ""
	})
	table.Flush()
}
