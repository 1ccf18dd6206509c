package lab

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/display"
	"pvos/internal/host/image"
)

// Options say how to check. Only Seed and Only can change the score.
type Options struct {
	Dir  string   // where messages and replay commands say that the files lie; "" is "."
	Seed string   // chooses the scenarios and schedules; "" is the public ones. No Report holds it.
	Only []string // if set, run just these checks and those that they need

	Width    int          // of a story, in columns; 0 is FileWidth
	Workers  int          // how many QEMUs may run at once; 0 is one for each core
	OnResult func(Result) // if set, sees each result as it comes

	Sift bool // stop at the first check that fails, and do not explain it
}

// A Report is the outcome of a lab's checks.
type Report struct {
	// Refusal says why nothing could be run: a file is missing, breaks the
	// lab's rules or does not compile. Every check is then skipped.
	Refusal string
	Notes   []string // what the student should know of how the files were read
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
// HandIn; others are built too if the lab Takes them. Whatever those hold, it
// ends with a Report. An error is the host's fault, or the lab's. It is safe for
// concurrent use.
func (l *Lab) Check(ctx context.Context, files Files, o Options) (*Report, error) {
	s, err := l.Prepare(ctx, files, o)
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return s.Check(ctx, o)
}

// A Solution is a student's files, built for checking or else refused.
type Solution struct {
	lab     *Lab
	images  map[imageKind]*image.Image
	notes   []string
	refusal error
}

// Prepare is the first half of Check: it builds what o's checks need.
func (l *Lab) Prepare(ctx context.Context, files Files, o Options) (*Solution, error) {
	checks, err := l.chosen(o.Only)
	if err != nil {
		return nil, err
	}
	s := &Solution{lab: l, images: map[imageKind]*image.Image{}}
	for _, c := range checks {
		kind := c.imageKind()
		if s.images[kind] != nil {
			continue
		}
		how := kind.options(cmp.Or(o.Dir, "."))
		img, notes, err := l.assemble(ctx, files, how)
		if s.notes = notes; err != nil {
			s.Close()
			s.refusal = err
			if err := l.blameless(ctx, err, how); err != nil {
				return nil, err
			}
			break
		}
		s.images[kind] = img
	}
	return s, nil
}

// Close lets the cache drop the solution's images.
func (s *Solution) Close() {
	for _, img := range s.images {
		img.Lease.Close()
	}
	clear(s.images)
}

// With returns the solution with another first value for one of its global ints,
// so that one build can stand for many. The new images lie in dir.
func (s *Solution) With(variable string, value int, dir string) (_ *Solution, err error) {
	other := *s
	other.images = map[imageKind]*image.Image{}
	for kind, img := range s.images {
		if other.images[kind], err = img.With(variable, value, filepath.Join(dir, fmt.Sprint("image", len(other.images)))); err != nil {
			return nil, err
		}
	}
	return &other, nil
}

// Check is the second half of Lab.Check.
func (s *Solution) Check(ctx context.Context, o Options) (*Report, error) {
	o.Dir, o.Width = cmp.Or(o.Dir, "."), cmp.Or(o.Width, FileWidth)
	checks, err := s.lab.chosen(o.Only)
	if err != nil {
		return nil, err
	}
	report := &Report{Notes: s.notes}
	var passed []string
	for _, c := range checks {
		r := Result{Check: c}
		unmet := slices.DeleteFunc(slices.Clone(c.Needs), func(name string) bool { return slices.Contains(passed, name) })
		switch {
		case s.refusal != nil:
			report.Refusal, r.Skipped, r.Summary = s.refusal.Error(), true, "nothing could be run"
		case len(unmet) > 0:
			r.Skipped, r.Summary = true, "it counts only after "+strings.Join(unmet, ", ")
		default:
			if err := s.lab.run(ctx, s.images[c.imageKind()], &r, o); err != nil {
				return nil, fmt.Errorf("check %s: %w", c.Name, err)
			}
		}
		report.Results = append(report.Results, r)
		if o.OnResult != nil && s.refusal == nil {
			o.OnResult(r)
		}
		if r.Passed {
			passed = append(passed, c.Name)
		} else if o.Sift {
			break
		}
	}
	return report, nil
}

// chosen returns the named checks and all that they need, or with no name all.
func (l *Lab) chosen(only []string) ([]Check, error) {
	var names []string
	for _, c := range l.Checks {
		names = append(names, c.Name)
	}
	for _, name := range only {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("the lab %s has no check %q; it has %s", l.Name, name, strings.Join(names, ", "))
		}
	}
	wanted := slices.Clone(only)
	for _, c := range slices.Backward(l.Checks) {
		if len(only) == 0 || slices.Contains(wanted, c.Name) {
			wanted = append(append(wanted, c.Name), c.Needs...)
		}
	}
	return slices.DeleteFunc(slices.Clone(l.Checks), func(c Check) bool { return !slices.Contains(wanted, c.Name) }), nil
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
