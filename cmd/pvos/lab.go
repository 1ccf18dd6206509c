package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/abi"
	"pvos/internal/host/lab"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "lab", operands: "list|start|check", rank: 60,
		summary: "list the course's labs, start one, or check your solution",
		details: `
  pvos lab list               the labs, in teaching order
  pvos lab start NAME [DIR]   write the handout and the starter to a new folder, ./NAME by default
  pvos lab check [DIR]        check the solution; the status is 0 if every check passes, and else 1

pvos run, explore and debug take a lab's folder as their PROGRAM, and a check's name after --.
For an instructor's own lab, NAME is the folder that defines it. Other commands find
that folder through ` + lab.PathEnv + `, a list of labs, or of folders of labs, like PATH.`,
		define: defineLab,
	})
}

func defineLab(flags *flag.FlagSet) action {
	chosen := flags.String("lab", "", "check against the lab with this `NAME` or folder, whatever DIR was started from")
	var options lab.Options
	flags.Func("only", "run just this `CHECK`, and those that it needs; give several with commas", func(names string) error {
		options.Only = append(options.Only, strings.Split(names, ",")...)
		return nil
	})
	flags.StringVar(&options.Seed, "seed", "", "check with other scenarios and schedules, which this `TEXT` decides")
	return func(ctx context.Context, args arguments) (abi.Status, error) {
		if len(args.operands) == 0 {
			return 0, usageError("say what to do: list, start or check")
		}
		verb, rest := args.operands[0], args.operands[1:]
		most, ok := map[string]int{"list": 0, "start": 2, "check": 1}[verb]
		if !ok {
			return 0, usageError(fmt.Sprintf("%q is not list, start or check", verb))
		}
		if err := (arguments{rest[min(most, len(rest)):], args.program}).none(); err != nil {
			return 0, err
		}
		switch {
		case verb == "check":
			return checkLab(ctx, *chosen, rest, options)
		case *chosen != "":
			return 0, usageError("-lab goes with check")
		case isSet(flags, "only") || isSet(flags, "seed"):
			return 0, usageError("-only and -seed go with check")
		case verb == "start":
			return abi.StatusOK, startLab(rest)
		}
		return abi.StatusOK, listLabs()
	}
}

func listLabs() error {
	own, err := lab.Own()
	if err != nil {
		return err
	}
	table := columns(os.Stdout)
	for _, l := range slices.Concat(lab.Builtin(), own) {
		noteDefinition(l)
		kind := "program"
		if l.Kernel {
			kind = "kernel"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", l.Name, kind, l.Title)
	}
	return table.Flush()
}

const errNoLab = usageError("name a lab; `pvos lab list` lists them")

func startLab(operands []string) error {
	if len(operands) == 0 {
		return errNoLab
	}
	l, err := lab.Find(operands[0])
	if err != nil {
		return err
	}
	noteDefinition(l)
	dir := l.Name
	if len(operands) > 1 {
		dir = operands[1]
	}
	if err := l.Start(dir); err != nil {
		return err
	}
	fmt.Printf("Read   %s\n", filepath.Join(dir, "README.md"))
	for _, name := range l.HandIn() {
		fmt.Printf("Edit   %s\n", filepath.Join(dir, name))
	}
	fmt.Printf("Check  %s\n", l.Command("lab", "check", dir))
	return nil
}

func noteDefinition(l *lab.Lab) {
	for _, text := range l.Notes {
		note("in %q, %s", l.Folder, text)
	}
}

func checkLab(ctx context.Context, chosen string, operands []string, o lab.Options) (_ abi.Status, err error) {
	named := ""
	if len(operands) > 0 {
		named = operands[0]
	}
	o.Dir = lab.Locate(named)
	var l *lab.Lab
	if chosen != "" {
		l, err = lab.Find(chosen)
	} else {
		l, err = lab.Open(o.Dir)
	}
	if err != nil {
		return 0, err
	}
	noteDefinition(l)
	files, err := l.Read(o.Dir)
	if err != nil {
		return 0, err
	}
	if _, err := qemu.Find(); err != nil {
		return 0, err
	}
	printer := &lab.Printer{To: os.Stdout, Width: widthOf(os.Stdout)}
	o.Width, o.OnResult = printer.Width, printer.Print
	report, err := l.Check(ctx, files, o)
	if err != nil {
		return 0, err
	}
	printer.Finish(report)
	points, of := 0, ""
	for _, r := range report.Results {
		points += r.Points
	}
	if points < l.Points() {
		of = fmt.Sprintf(" in these checks; the lab has %d", l.Points())
	}
	fmt.Printf("\n%s: %d of %d points%s\n", l.Name, report.Score(), points, of)
	if report.Score() < points {
		return abi.StatusFailed, nil
	}
	return abi.StatusOK, nil
}
