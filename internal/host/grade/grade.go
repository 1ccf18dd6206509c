// Package grade grades a class: it has package lab check the files that package
// intake finds for each student, and writes the grades.
//
// Of a submission's files, only those that its lab takes reach the compiler.
package grade

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"pvos/internal/host/grade/intake"
	"pvos/internal/host/job"
	"pvos/internal/host/lab"
)

// A Status says how far a submission got.
type Status string

const (
	Graded   Status = "graded"     // its checks were run
	Refused  Status = "refused"    // it lacks the file, breaks the rules or does not compile, and earns 0
	Ungraded Status = "not graded" // it cannot be read, or the host failed or was stopped, so it has no score
)

// A Grade is the outcome for one submission.
type Grade struct {
	*intake.Submission
	Work   intake.Work
	Status Status
	Reason string // why it is not Graded
	Report lab.Report
	Reused bool // the same files had been checked before
}

// Options say how to grade.
type Options struct {
	Seed     string        // the instructor's private one, or ""
	Strict   bool          // a submission that has an intake.Flaw is Refused, not Ungraded
	Pvos, Go string        // the versions that check and build
	Jobs     int           // how many QEMUs may run at once
	Timeout  time.Duration // after which a submission is left Ungraded
	Reports  *Reports      // where each is kept, and looked for
	OnGrade  func(Grade)   // sees each grade as it comes, one at a time
}

// Class grades the submissions, and returns a grade for each, in their order.
// When ctx ends, those that remain are Ungraded. Only OnGrade sees a grade's
// files and stories, so that a large class needs no more memory than a small one.
func Class(ctx context.Context, class []*intake.Submission, o Options) []Grade {
	grades := make([]Grade, len(class))
	waiting := make(chan int, len(class))
	for i := range class {
		waiting <- i
	}
	close(waiting)
	var reporting sync.Mutex
	var graders sync.WaitGroup
	for range min(o.Jobs, len(class)) {
		graders.Go(func() {
			for i := range waiting {
				g := o.grade(ctx, class[i], max(1, o.Jobs/len(class)))
				reporting.Lock()
				o.OnGrade(g)
				reporting.Unlock()
				grades[i] = g.brief()
			}
		})
	}
	graders.Wait()
	return grades
}

func (o Options) grade(ctx context.Context, s *intake.Submission, workers int) (g Grade) {
	g = Grade{Submission: s, Status: Ungraded}
	defer func() {
		if bug := recover(); bug != nil { // the rest of the class need not suffer for it
			g.Reason = fmt.Sprint("a bug in pvos: ", bug)
		}
	}()
	var report *lab.Report
	err := ctx.Err()
	if err == nil {
		g.Work, err = s.Work()
	}
	if err == nil {
		report, g.Reused, err = o.Reports.get(o.keyOf(s.Lab, g.Work.Files), func() (*lab.Report, error) {
			return o.check(ctx, *s.Lab, g.Work.Files, workers)
		})
	}
	if err == nil && report.Refusal != "" {
		err = g.Work.Unread // which may hold what the compiler missed
	}
	_, missing := errors.AsType[intake.Missing](err)
	_, flawed := errors.AsType[intake.Flaw](err)
	switch {
	case missing || flawed && o.Strict:
		g.Status, g.Reason = Refused, err.Error()
	case err != nil && ctx.Err() != nil:
		g.Reason = "grading was stopped"
	case err != nil:
		g.Reason = err.Error()
	case report.Refusal != "":
		g.Status, g.Reason, g.Report.Notes = Refused, report.Refusal, report.Notes
	default:
		g.Status, g.Report = Graded, *report
	}
	return g
}

func (o Options) check(ctx context.Context, l lab.Lab, files lab.Files, workers int) (*lab.Report, error) {
	ctx, cancel := job.WithTimeoutCause(ctx, o.Timeout, fmt.Errorf("it was not done after %v; grade it again with a longer -timeout", o.Timeout))
	defer cancel()
	l.Folder = "" // replay commands are for the student's own folder, on the student's machine
	report, err := l.Check(ctx, files, lab.Options{Dir: ".", Seed: o.Seed, Workers: workers})
	if ctx.Err() != nil { // what it cut short may look like a failure
		return nil, context.Cause(ctx)
	}
	return report, err
}

// brief keeps what the gradebook needs.
func (g Grade) brief() Grade {
	results := make([]lab.Result, len(g.Report.Results))
	for i, r := range g.Report.Results {
		results[i] = lab.Result{Check: lab.Check{Name: r.Name, Points: r.Points}, Passed: r.Passed}
	}
	g.Work.Files, g.Report, g.Reason = nil, lab.Report{Results: results}, g.shortReason()
	return g
}

func (g Grade) shortReason() string {
	const most = 400
	lines := strings.SplitN(g.Reason, "\n", 3)
	if strings.HasSuffix(lines[0], ":") { // the compiler's first message follows
		lines = lines[min(1, len(lines)-1):]
	}
	return strings.Clone(printable(lines[0], most))
}

// Note says in one line why the score is not full, and what was chosen for the student. It may be "".
func (g Grade) Note() string {
	var notes, failed []string
	for _, r := range g.Report.Results {
		if !r.Passed {
			failed = append(failed, r.Name)
		}
	}
	if g.Status != Graded {
		notes = append(notes, g.shortReason())
	} else if len(failed) > 0 {
		notes = append(notes, "fails "+strings.Join(failed, ", "))
	}
	return printable(strings.Join(append(notes, g.Work.Remarks...), ". "), maxText)
}

// result returns the outcome of one of the lab's checks.
func (g Grade) result(c lab.Check) lab.Result {
	if i := slices.IndexFunc(g.Report.Results, func(r lab.Result) bool { return r.Name == c.Name }); i >= 0 {
		return g.Report.Results[i]
	}
	return lab.Result{Check: c, Skipped: true, Summary: "nothing could be run"}
}
