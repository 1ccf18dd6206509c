package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"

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
			return checkLab(ctx, *chosen, rest)
		case *chosen != "":
			return 0, usageError("-lab goes with check")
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
		kind := "program"
		if l.Kernel {
			kind = "kernel"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", l.Name, kind, l.Title)
	}
	return table.Flush()
}

func startLab(operands []string) error {
	if len(operands) == 0 {
		return usageError("name a lab; `pvos lab list` lists them")
	}
	l, err := lab.Find(operands[0])
	if err != nil {
		return err
	}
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

func checkLab(ctx context.Context, chosen string, operands []string) (_ abi.Status, err error) {
	dir := enclosingLab()
	if len(operands) > 0 {
		dir = operands[0]
	}
	var l *lab.Lab
	if chosen != "" {
		l, err = lab.Find(chosen)
	} else {
		l, err = lab.Open(dir)
	}
	if err != nil {
		return 0, err
	}
	files, err := l.Read(dir)
	if err != nil {
		return 0, err
	}
	if _, err := qemu.Find(); err != nil {
		return 0, err
	}
	report, err := l.Check(ctx, files, lab.Options{Dir: dir, OnResult: func(r lab.Result) { r.Write(os.Stdout) }})
	if err != nil {
		return 0, err
	}
	if report.Refusal != "" {
		fmt.Println(report.Refusal)
	}
	fmt.Printf("\n%s: %d of %d points\n", l.Name, report.Score(), l.Points())
	if report.Score() < l.Points() {
		return abi.StatusFailed, nil
	}
	return abi.StatusOK, nil
}

// enclosingLab returns the lab folder that we are in, or else ".".
func enclosingLab() string {
	for _, dir := range []string{".", "..", "../.."} { // a kernel lab's file lies that deep
		if lab.IsFolder(dir) {
			return dir
		}
	}
	return "."
}
