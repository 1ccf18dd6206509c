package lab

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"pvos/internal/host/display"
	"pvos/internal/host/image"
)

// Options say how to check. None changes the score.
type Options struct {
	Dir      string       // where messages and replay commands say that the files lie; "" is "."
	Workers  int          // how many QEMUs may run at once; 0 is one for each core
	OnResult func(Result) // if set, sees each result as it comes
}

// A Report is the outcome of all of a lab's checks.
type Report struct {
	// Refusal says why nothing could be run: a file is missing, breaks the
	// lab's rules or does not compile. Every check is then skipped.
	Refusal string
	Results []Result // one for each check, in order
}

// A Result is the outcome of one check.
type Result struct {
	Check
	Passed  bool
	Skipped bool   // it was not run, and earns nothing
	Summary string // what was tried, what went wrong, or why it was skipped
	Story   string // of a failure: how it came about, in many lines
	Replay  string // of a failure: a shell command that repeats it
}

// Score returns the points earned.
func (r Result) Score() int {
	if r.Passed {
		return r.Points
	}
	return 0
}

// Score returns the points earned.
func (r *Report) Score() (sum int) {
	for _, result := range r.Results {
		sum += result.Score()
	}
	return sum
}

// Check runs the lab's checks on a student's files, which are keyed as in
// HandIn. Whatever those hold, it ends with a Report. An error is the host's
// fault, or the lab's. It is safe for concurrent use.
func (l *Lab) Check(ctx context.Context, files Files, o Options) (*Report, error) {
	o.Dir = cmp.Or(o.Dir, ".")
	report := &Report{}
	images, refusal, err := l.prepare(ctx, files, o.Dir)
	for _, img := range images {
		defer img.Lease.Close()
	}
	if err != nil {
		return nil, err
	}
	var passed []string
	for _, c := range l.Checks {
		r := Result{Check: c}
		unmet := slices.DeleteFunc(slices.Clone(c.Needs), func(name string) bool { return slices.Contains(passed, name) })
		switch {
		case refusal != nil:
			report.Refusal, r.Skipped, r.Summary = refusal.Error(), true, "nothing could be run"
		case len(unmet) > 0:
			r.Skipped, r.Summary = true, "it counts only after "+strings.Join(unmet, ", ")
		default:
			err = l.run(ctx, images[c.imageKind()], &r, o)
		}
		if err != nil {
			return nil, fmt.Errorf("check %s: %w", c.Name, err)
		}
		if r.Passed {
			passed = append(passed, c.Name)
		}
		report.Results = append(report.Results, r)
		if o.OnResult != nil && refusal == nil {
			o.OnResult(r)
		}
	}
	return report, nil
}

// prepare builds the images that the checks need.
func (l *Lab) prepare(ctx context.Context, files Files, dir string) (images map[imageKind]*image.Image, refusal, err error) {
	if files, refusal = l.admit(files, dir); refusal != nil {
		return nil, refusal, nil
	}
	images = map[imageKind]*image.Image{}
	for _, c := range l.Checks {
		kind := c.imageKind()
		if images[kind] != nil {
			continue
		}
		o := kind.options(dir)
		img, refusal := l.build(ctx, files, o)
		if refusal != nil {
			// It is the student's fault only if the starter does build.
			if img, err = l.build(ctx, l.Starter(), o); err == nil {
				img.Lease.Close()
			}
			return images, refusal, err
		}
		images[kind] = img
	}
	return images, nil, nil
}

// Command returns a shell command in which pvos can find the lab.
func (l *Lab) Command(words ...string) string {
	command := "pvos " + display.Command(words...)
	if l.Folder != "" {
		return PathEnv + "=" + display.Command(l.Folder) + " " + command
	}
	return command
}

// replay returns the command that runs the check with the given flags.
func (l *Lab) replay(c Check, dir string, flags ...string) string {
	if strings.HasPrefix(dir, "-") {
		dir = "./" + dir
	}
	return l.Command(slices.Concat([]string{"run"}, flags, []string{dir, "--", c.Name})...)
}

// Write prints the result for the student.
func (r Result) Write(w io.Writer) {
	const indent = "      "
	verdict := "FAIL"
	if r.Passed {
		verdict = "ok"
	} else if r.Skipped {
		verdict = "skip"
	}
	fmt.Fprintf(w, "%-4s  %s (%d/%d): %s\n", verdict, r.Name, r.Score(), r.Points, r.Property)
	text := r.Summary
	if r.Replay != "" {
		text += "\n\n" + strings.Trim(r.Story, "\n") + "\n\nTo see it again, also with -table or -trace out.html:\n  " + r.Replay + "\n\n"
	}
	for line := range strings.Lines(text) {
		fmt.Fprintln(w, strings.TrimRight(indent+line, " \n"))
	}
}
