// Package intake finds a class's work in whatever an instructor has: a course
// site's download, git clones, or a folder for each student. It decides first who
// the students are, and then which file is each one's.
//
// A submission is only ever read.
package intake

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/display"
	"pvos/internal/host/lab"
)

// A Class is the students that some operands lead to.
type Class struct {
	Submissions []*Submission
	Strays      []Stray

	mounts []*mount
}

// A Submission is all that one student handed in.
type Submission struct {
	Student
	Label string // the name: printable, and unique in its class
	Path  string
	Lab   *lab.Lab

	claims []claim // the last attempt's first
	wanted course
	named  bool  // the instructor has said that it is one student's
	fault  error // why it cannot be graded, if that is known beforehand
}

// A Stray is a file that belongs to nobody.
type Stray struct {
	Path   string
	IsWork bool // by its name, it may be someone's solution
}

// A Choice says what each operand is.
type Choice int

const (
	ByLooks Choice = iota
	AsSubmission
	AsClass
)

// Gather finds the submissions that paths lead to, and the lab of each. If chosen
// is not nil it is everyone's lab, whatever they say. The class must be closed.
func Gather(ctx context.Context, paths []string, choice Choice, chosen *lab.Lab) (_ *Class, err error) {
	labs := []*lab.Lab{chosen}
	if chosen == nil {
		own, err := lab.Own()
		if err != nil {
			return nil, err
		}
		labs = append(own, lab.Builtin()...)
	}
	s := &survey{ctx: ctx, course: courseOf(labs...)}
	all, err := s.readOperands(paths, choice)
	class := &Class{mounts: s.mounts}
	if err == nil {
		class.enrol(all, s.course, choice)
		err = class.assign(ctx, s.course, chosen, paths[0])
	}
	if err != nil {
		class.Close()
		return nil, err
	}
	return class, nil
}

// Close closes the archives that the class lies in.
func (c *Class) Close() {
	for _, m := range c.mounts {
		m.close()
	}
}

func (s *survey) readOperands(paths []string, choice Choice) (all reading, err error) {
	var operands []*entry
	seen := map[string]bool{}
	for _, path := range paths {
		e, err := operand(path)
		if err != nil {
			return all, err
		}
		if abs, _ := filepath.Abs(path); !seen[abs] {
			seen[abs], operands = true, append(operands, e)
		}
	}
	alone := len(operands) == 1
	if choice == ByLooks { // as in `pvos grade download/*`
		if all.claims, operands, err = s.claimsAmong(operands, place{top: true}); err != nil {
			return all, err
		}
	}
	fromSite := len(all.claims) > 0
	for _, e := range operands {
		r := reading{entry: e, shape: oneWork}
		if choice != AsSubmission && e.holds() {
			if r, err = s.read(e, place{top: true}); err != nil {
				return all, err
			}
		}
		name := nameOf(e)
		switch {
		case r.shape == output || choice != AsSubmission && !e.holds() && !isSource(e.name) && !alone,
			fromSite && s.course.isNamed(e.base()):
			all.strays = append(all.strays, e)
		case r.err != nil && (alone || choice == AsClass):
			return all, fmt.Errorf("%w\nIf it is a class's download, fetch it again, or unpack it and name the folder; -each takes it for one submission", r.err)
		case choice == AsClass && !e.holds():
			return all, fmt.Errorf("%q is neither a folder nor an archive, so -class does not apply", e.name)
		case r.shape == unclear && choice == ByLooks:
			return all, fmt.Errorf("it is unclear whether %q is a class or one submission: %s\n"+
				"Add -class if each thing in it is a student's, or -each if all of it is one student's", e.name, r.doubt)
		case choice == AsClass || r.shape == folders || r.shape == download || r.shape == noWork && alone && len(r.claims) > 1:
			for i, c := range r.claims {
				if c.Layout == Folders && !alone {
					r.claims[i].Name = name + "/" + c.Name
				}
			}
			all.adopt(r)
		case r.shape == noWork && alone && len(r.claims)+len(r.strays) == 0:
		default:
			// One student's extra level, or a class of one: the name suits both.
			if alone && e.mode.IsDir() && len(r.claims) == 1 && r.claims[0].entry.holds() && !slices.ContainsFunc(r.strays, s.isOwn) {
				name += "/" + r.claims[0].Name
			}
			all.claims = append(all.claims, claim{Student: Student{Layout: Single, Name: name}, entry: e, as: e.base()})
		}
	}
	return all, nil
}

func (s *survey) isOwn(e *entry) bool { return e.name == lab.MarkerFile || s.course.isNamed(e.name) }

// enrol gives each student one submission, whatever the number of their claims.
func (c *Class) enrol(all reading, labs course, choice Choice) {
	students, namesakes := map[studentKey]*Submission{}, map[string]int{}
	for _, one := range all.claims {
		s := students[one.key()]
		if s == nil {
			s = &Submission{named: choice == AsSubmission || choice == AsClass && one.Layout == Folders}
			students[one.key()], c.Submissions = s, append(c.Submissions, s)
		}
		s.claims = append(s.claims, one)
	}
	for _, s := range c.Submissions {
		slices.SortStableFunc(s.claims, func(a, b claim) int {
			return cmp.Or(b.when.Compare(a.when), cmp.Compare(b.serial, a.serial))
		})
		first := s.claims[max(0, slices.IndexFunc(s.claims, func(c claim) bool { return !c.receipt && !c.typed }))]
		s.Student, s.Path = first.Student, first.entry.path()
		namesakes[s.Name]++
	}
	slices.SortStableFunc(c.Submissions, func(a, b *Submission) int {
		return cmp.Or(strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)), strings.Compare(a.ID, b.ID))
	})
	var labels display.Names
	for _, s := range c.Submissions {
		if s.Label = s.Name; namesakes[s.Name] > 1 && s.ID != "" {
			s.Label += " (" + s.ID + ")"
		}
		s.Label = labels.Take(display.Text(s.Label))
	}
	for _, e := range all.strays {
		for _, path := range e.files() {
			c.Strays = append(c.Strays, Stray{path, isSource(path) || isArchive(path) || labs.isNamed(filepath.Base(path))})
		}
	}
}

// assign gives each submission the chosen lab, or the one that it is for, or else the class's.
func (c *Class) assign(ctx context.Context, labs course, chosen *lab.Lab, operand string) error {
	switch n := len(c.Submissions); {
	case n == 0:
		return fmt.Errorf("%q holds no submission", operand)
	case n > maxStudents:
		return fmt.Errorf("there are %d students, and the limit is %d; grade a part of the class at a time", n, maxStudents)
	}
	for _, s := range c.Submissions {
		if s.Lab = chosen; chosen == nil && ctx.Err() == nil {
			s.Lab, s.fault = s.identify(labs)
		}
	}
	usual := c.UsualLab()
	if usual == nil {
		err := errors.New("nothing in the submissions tells which lab they are for; name it with -lab")
		if i := slices.IndexFunc(c.Submissions, func(s *Submission) bool { return s.fault != nil }); i >= 0 {
			err = fmt.Errorf("%s: %w\n%w", c.Submissions[i].Label, c.Submissions[i].fault, err)
		}
		return err
	}
	wanted := map[string]course{}
	for _, s := range c.Submissions {
		if s.Lab = cmp.Or(s.Lab, usual); wanted[s.Lab.Name] == nil {
			wanted[s.Lab.Name] = wantedBy(s.Lab)
		}
		s.wanted = wanted[s.Lab.Name]
	}
	// A class of zeros is a mistake in the command, and must not reach a site.
	if len(c.Submissions) > 1 && !slices.ContainsFunc(c.Submissions, (*Submission).mayHaveWork) {
		return fmt.Errorf("none of the %d submissions has %s; is %s the right lab, and %q the right download?",
			len(c.Submissions), strings.Join(usual.HandIn(), " and "), usual.Name, operand)
	}
	return ctx.Err()
}

func (s *Submission) mayHaveWork() bool {
	_, err := s.Work()
	_, missing := errors.AsType[Missing](err)
	return !missing
}

// UsualLab returns the lab that most of the class is graded on.
func (c *Class) UsualLab() (usual *lab.Lab) {
	votes := map[string]int{}
	for _, s := range c.Submissions {
		if s.Lab != nil {
			if votes[s.Lab.Name]++; usual == nil || votes[s.Lab.Name] > votes[usual.Name] {
				usual = s.Lab
			}
		}
	}
	return usual
}

// Layouts says which layouts were recognised, and how many students each has.
func (c *Class) Layouts() string {
	var layouts []Layout
	for _, s := range c.Submissions {
		if !slices.Contains(layouts, s.Layout) {
			layouts = append(layouts, s.Layout)
		}
	}
	var texts []string
	for _, layout := range layouts {
		n := count(c.Submissions, func(s *Submission) bool { return s.Layout == layout })
		text := string(layout)
		if layout == Single {
			text = "one submission for each operand"
		} else if layout != Folders && layout != Clones {
			text = "a " + text + " download"
		}
		if text += fmt.Sprintf(", %d student", n); n > 1 {
			text += "s"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}
