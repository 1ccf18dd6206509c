// Package grade grades a class: it finds each student's files in whatever they
// handed in, has package lab check them, and writes the grades.
//
// A submission is only ever read. Of its files, only those that its lab asks for
// reach the compiler, and only under the names that the lab gives them.
package grade

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"pvos/internal/host/lab"
)

// Format is the version of the gradebook and of results.json.
const Format = 1

// A Status says how far a submission got.
type Status string

const (
	Graded   Status = "graded"     // its checks were run
	Refused  Status = "refused"    // it cannot be read, breaks the rules or does not compile, and earns 0
	Ungraded Status = "not graded" // the host failed or was stopped, so it has no score
)

// A Grade is the outcome for one submission.
type Grade struct {
	Submission
	Status Status
	Reason string // why it is not Graded
	Report lab.Report
}

// Options say how to grade. None changes a score.
type Options struct {
	Jobs    int           // how many QEMUs may run at once
	Timeout time.Duration // after which a submission is left Ungraded
	OnGrade func(Grade)   // sees each grade as it comes, one at a time
}

// Class grades the submissions, and returns a grade for each, in their order.
// When ctx ends, those that remain are Ungraded.
func Class(ctx context.Context, class []Submission, o Options) []Grade {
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
				grades[i] = class[i].grade(ctx, max(1, o.Jobs/len(class)), o.Timeout)
				reporting.Lock()
				o.OnGrade(grades[i])
				reporting.Unlock()
			}
		})
	}
	graders.Wait()
	return grades
}

func (s Submission) grade(ctx context.Context, workers int, timeout time.Duration) (g Grade) {
	ctx, cancel := context.WithTimeoutCause(ctx, timeout, fmt.Errorf("it was not done after %v; grade it again with a longer -timeout", timeout))
	defer cancel()
	g = Grade{Submission: s, Status: Ungraded}
	defer func() {
		if bug := recover(); bug != nil { // the rest of the class need not suffer for it
			g.Reason = fmt.Sprint("a bug in pvos: ", bug)
		}
	}()
	report, err := s.check(ctx, workers)
	switch {
	case errors.Is(ctx.Err(), context.Canceled):
		g.Reason = "grading was stopped"
	case ctx.Err() != nil: // what it cut short may look like a failure
		g.Reason = context.Cause(ctx).Error()
	case err != nil:
		g.Reason = err.Error()
	case report.Refusal != "":
		g.Status, g.Reason = Refused, report.Refusal
	default:
		g.Status, g.Report = Graded, *report
	}
	return g
}

func (s Submission) check(ctx context.Context, workers int) (*lab.Report, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	files, err := s.files()
	if err != nil {
		return &lab.Report{Refusal: err.Error()}, nil
	}
	// Replay commands are for the student's own folder, on the student's machine.
	l := *s.Lab
	l.Folder = ""
	return l.Check(ctx, files, lab.Options{Dir: ".", Workers: workers})
}

// Note says in one line why the score is not full, or is "".
func (g Grade) Note() string {
	if g.Status != Graded {
		const most = 400
		lines := strings.SplitN(g.Reason, "\n", 3)
		if strings.HasSuffix(lines[0], ":") { // the compiler's first message follows
			lines = lines[min(1, len(lines)-1):]
		}
		return printable(lines[0], most)
	}
	var failed []string
	for _, r := range g.Report.Results {
		if !r.Passed {
			failed = append(failed, r.Name)
		}
	}
	if len(failed) == 0 {
		return ""
	}
	return "fails " + strings.Join(failed, ", ")
}

// result returns the outcome of one of the lab's checks.
func (g Grade) result(c lab.Check) lab.Result {
	if i := slices.IndexFunc(g.Report.Results, func(r lab.Result) bool { return r.Name == c.Name }); i >= 0 {
		return g.Report.Results[i]
	}
	return lab.Result{Check: c, Skipped: true, Summary: "nothing could be run"}
}
