package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"pvos/internal/abi"
	"pvos/internal/display"
	"pvos/internal/host/build"
	"pvos/internal/host/grade"
	"pvos/internal/host/grade/intake"
	"pvos/internal/host/grade/roster"
	"pvos/internal/host/lab"
	"pvos/qemu"
)

func init() {
	register(command{
		name: "grade", operands: "DIR...", rank: 61,
		summary: "grade a class's submissions, and write a gradebook",
		details: `
Each DIR is a class or one submission. A class is the download of Canvas, Moodle, Blackboard,
Brightspace or Gradescope, or git clones, or a folder or file for each student; zipped or not.
The scores are printed, and written to a new folder: gradebook.csv, for each student report.txt
and Gradescope's results.json, and with -roster upload.csv, which the site imports.

Without -lab, a submission is graded on the lab that it says it is for.
The status is 0 if every submission has a score, however low, and else 125.`,
		define: defineGrade,
	})
}

const seedUsage = "check with scenarios and schedules drawn from this private `TEXT`, not with the public ones"

// A grading is one run of pvos grade.
type grading struct {
	grade.Options
	paths          []string
	dir, resume    string
	roster, column string
}

func defineGrade(flags *flag.FlagSet) action {
	var g grading
	labName := flags.String("lab", "", "grade everyone on the lab with this `NAME` or folder")
	flags.StringVar(&g.dir, "o", "", "write to this new or empty `FOLDER`, not to the first free of grades, grades-2...")
	each := flags.Bool("each", false, "take each DIR for one submission, whatever it holds")
	whole := flags.Bool("class", false, "take each DIR for a class, whatever it holds")
	flags.StringVar(&g.roster, "roster", "", "write upload.csv: this `FILE`, the site's export of its gradebook, with the scores in it")
	flags.StringVar(&g.column, "column", "", "enter the scores in the roster's column of this `NAME`")
	flags.StringVar(&g.resume, "resume", "", "go on in an earlier run's `FOLDER`, and check only what it has not")
	flags.StringVar(&g.Seed, "seed", "", seedUsage)
	flags.BoolVar(&g.Strict, "strict", false, "give 0, not a blank, to a student whose archive or link cannot be read")
	flags.IntVar(&g.Jobs, "jobs", runtime.GOMAXPROCS(0), "grade `N` submissions at once")
	flags.DurationVar(&g.Timeout, "timeout", 30*time.Minute, "leave a submission without a score after the time `D`")
	return func(ctx context.Context, args arguments) (_ abi.Status, err error) {
		g.paths = slices.Concat(args.operands, args.program)
		choice := intake.ByLooks
		switch {
		case len(g.paths) == 0:
			return 0, usageError("name a submission, or a folder of submissions")
		case g.Jobs < 1 || g.Timeout <= 0:
			return 0, usageError("-jobs and -timeout must be above 0")
		case g.roster == "" && (isSet(flags, "roster") || isSet(flags, "column")):
			return 0, usageError("name the site's export of its gradebook with -roster")
		case *each && *whole:
			return 0, usageError("-each and -class exclude each other")
		case *each:
			choice = intake.AsSubmission
		case *whole:
			choice = intake.AsClass
		}
		var chosen *lab.Lab
		if isSet(flags, "lab") {
			if chosen, err = lab.Find(*labName); err != nil {
				return 0, err
			}
			for _, text := range chosen.Notes {
				note("%s", text)
			}
		}
		class, err := intake.Gather(ctx, g.paths, choice, chosen)
		if err != nil {
			return 0, err
		}
		defer class.Close()
		note("recognised %s", class.Layouts())
		return abi.StatusOK, g.run(ctx, class)
	}
}

func (g grading) run(ctx context.Context, class *intake.Class) (err error) {
	var site *roster.Roster
	if g.roster != "" {
		if site, err = roster.Read(g.roster, g.column, class.Submissions); err != nil {
			return err
		}
	}
	if _, err := qemu.Find(); err != nil {
		return err
	}
	tool, err := build.FindToolchain(ctx)
	if err != nil {
		return err
	}
	out, err := grade.NewOutput(g.dir, g.resume, g.paths)
	if err != nil {
		return err
	}
	defer out.Close()

	var writing error
	bar := startProgress(len(class.Submissions))
	g.Pvos, g.Go, g.Reports = build.Version(), tool.Version, out.Reports
	g.OnGrade = func(one grade.Grade) {
		writing = cmp.Or(writing, out.Add(one))
		bar.advance()
	}
	grades := grade.Class(ctx, class.Submissions, g.Options)
	bar.erase()

	// All is saved before any is printed, since the terminal may be gone.
	writing = cmp.Or(writing, out.WriteGradebook(grades))
	lists, upload := classLists(class, grades), roster.Upload{}
	if site != nil {
		upload = site.Fill(scoresOf(grades))
		lists, writing = append(lists, upload.Lists...), cmp.Or(writing, out.Write(grade.UploadFile, upload.Text))
	}
	if len(lists) > 0 {
		writing = cmp.Or(writing, out.Write(grade.NotesFile, []byte(listsText(lists))))
	}
	if err := printGrades(grades); writing != nil {
		return fmt.Errorf("cannot write the grades: %w; mend that, and add -resume %s", writing, display.Command(out.Dir))
	} else if err != nil {
		return err
	}
	printLists(lists, filepath.Join(out.Dir, grade.NotesFile))
	note("wrote %s, and each student's report beside it", filepath.Join(out.Dir, grade.GradebookFile))
	if site != nil {
		note("wrote %s %s", filepath.Join(out.Dir, grade.UploadFile), upload.Summary)
	}
	return conclude(grades, out.Dir)
}

func scoresOf(grades []grade.Grade) map[*intake.Submission]int {
	scores := map[*intake.Submission]int{}
	for _, g := range grades {
		if g.Status != grade.Ungraded {
			scores[g.Submission] = g.Report.Score()
		}
	}
	return scores
}

// conclude ends the output, with an error if a submission has no score.
func conclude(grades []grade.Grade, dir string) error {
	reused := 0
	for _, g := range grades {
		if g.Reused {
			reused++
		}
	}
	if reused > 0 {
		note("%d of %d submissions were not checked again, because the same files had been", reused, len(grades))
	}
	if len(grades) > 1 {
		fmt.Fprint(os.Stderr, grade.Summary(grades))
	}
	ungraded := len(grades) - len(scoresOf(grades))
	if ungraded == 0 {
		return nil
	}
	// Not a part of the error, which is not shown after Ctrl-C.
	note("to go on without checking the others again, repeat the command with -resume %s", display.Command(dir))
	return fmt.Errorf("%d of %d submissions were not graded, and have no score", ungraded, len(grades))
}
