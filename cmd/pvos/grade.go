package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"pvos/internal/abi"
	"pvos/internal/host/build"
	"pvos/internal/host/grade"
	"pvos/internal/host/lab"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "grade", operands: "DIR...", rank: 61,
		summary: "grade a class's submissions, and write a gradebook",
		details: `
Each DIR is a submission (a folder, a zip or a lone source file), or a folder of submissions.
The scores are printed, and written to a new folder: gradebook.csv, and for each student
report.txt and Gradescope's results.json. Nothing that exists is replaced.

Without -lab, a submission is graded on the lab that it says it is for.
The status is 0 if every submission has a score, however low, and else 125.`,
		define: defineGrade,
	})
}

func defineGrade(flags *flag.FlagSet) action {
	labName := flags.String("lab", "", "grade everyone on the lab with this `NAME` or folder")
	dir := flags.String("o", "", "write to this new or empty `FOLDER`, not to the first free of grades, grades-2...")
	each := flags.Bool("each", false, "take each DIR for one submission, whatever it holds")
	var o grade.Options
	flags.IntVar(&o.Jobs, "jobs", runtime.GOMAXPROCS(0), "grade `N` submissions at once")
	flags.DurationVar(&o.Timeout, "timeout", 30*time.Minute, "leave a submission without a score after the time `D`")
	return func(ctx context.Context, args arguments) (_ abi.Status, err error) {
		paths := slices.Concat(args.operands, args.program)
		switch {
		case len(paths) == 0:
			return 0, usageError("name a submission, or a folder of submissions")
		case o.Jobs < 1 || o.Timeout <= 0:
			return 0, usageError("-jobs and -timeout must be above 0")
		}
		var chosen *lab.Lab
		if isSet(flags, "lab") {
			if chosen, err = lab.Find(*labName); err != nil {
				return 0, err
			}
		}
		class, err := grade.Gather(paths, *each, chosen)
		if err != nil {
			return 0, err
		}
		return abi.StatusOK, gradeClass(ctx, class, *dir, o)
	}
}

func gradeClass(ctx context.Context, class []grade.Submission, dir string, o grade.Options) error {
	if _, err := qemu.Find(); err != nil {
		return err
	}
	if _, err := build.FindToolchain(ctx); err != nil {
		return err
	}
	out, err := grade.NewOutput(dir)
	if err != nil {
		return err
	}
	var writing error
	bar := startProgress(len(class))
	o.OnGrade = func(g grade.Grade) {
		if err := out.Add(g); writing == nil {
			writing = err
		}
		bar.advance()
	}
	grades := grade.Class(ctx, class, o)
	bar.erase()
	if err := errors.Join(out.Close(grades), writing, printGrades(grades)); err != nil {
		return err
	}
	usual, ungraded := grade.UsualLab(class), 0
	for _, g := range grades {
		if g.Lab.Name != usual.Name {
			note("%s was graded on %s, and others on %s; -lab grades everyone on one lab", g.Name, g.Lab.Name, usual.Name)
		}
		if g.Status == grade.Ungraded {
			ungraded++
		}
	}
	note("wrote %s, and each student's report beside it", filepath.Join(out.Dir, grade.GradebookFile))
	if ungraded > 0 {
		return fmt.Errorf("%d of %d submissions were not graded, and have no score", ungraded, len(grades))
	}
	return nil
}

func printGrades(grades []grade.Grade) error {
	table := columns(os.Stdout)
	for _, g := range grades {
		score := string(g.Status)
		if g.Status != grade.Ungraded {
			score = fmt.Sprintf("%3d/%d", g.Report.Score(), g.Lab.Points())
		}
		fmt.Fprintln(table, strings.TrimSuffix(strings.Join([]string{g.Name, g.Lab.Name, score, g.Note()}, "\t"), "\t"))
	}
	return table.Flush()
}

// A progressBar shows only on a terminal.
type progressBar struct {
	done, total int
	visible     bool
}

func startProgress(total int) *progressBar {
	p := &progressBar{total: total, visible: term.IsTerminal(int(os.Stderr.Fd()))}
	p.draw()
	return p
}

func (p *progressBar) advance() {
	p.done++
	p.draw()
}

func (p *progressBar) draw() {
	const width = 30
	if p.visible {
		fmt.Fprintf(os.Stderr, "\rgrading [%-*s] %d of %d", width, strings.Repeat("#", width*p.done/p.total), p.done, p.total)
	}
}

func (p *progressBar) erase() {
	if p.visible {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}
