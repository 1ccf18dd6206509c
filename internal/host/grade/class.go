package grade

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"pvos/internal/host/display"
	"pvos/internal/host/lab"
)

// A Submission is what one student handed in: a folder, a zip or a lone file.
type Submission struct {
	Name string // printable, and unique in its class
	Path string
	Lab  *lab.Lab

	mode  fs.FileMode
	fault error // why it earns nothing, if that is known before grading
}

// Gather finds the submissions that paths lead to, and the lab of each. With
// each, no path is taken for a folder of submissions. If chosen is not nil it is
// everyone's lab, whatever they say.
func Gather(paths []string, each bool, chosen *lab.Lab) ([]Submission, error) {
	labs := course{chosen}
	if chosen == nil {
		own, err := lab.Own()
		if err != nil {
			return nil, err
		}
		labs = append(own, lab.Builtin()...)
	}
	var class []Submission
	var names display.Names
	seen := map[string]bool{}
	for _, path := range paths {
		found, err := labs.submissionsAt(path, each, len(paths) == 1)
		if err != nil {
			return nil, err
		}
		for _, s := range found {
			if abs, _ := filepath.Abs(s.Path); !seen[abs] {
				seen[abs] = true
				// A Mac may write é as two characters, which no roster matches.
				s.Name, s.Lab = names.Take(display.Text(norm.NFC.String(s.Name))), chosen
				class = append(class, s)
			}
		}
	}
	switch {
	case len(class) == 0:
		return nil, fmt.Errorf("%q holds no submission", paths[0])
	case chosen == nil:
		return class, labs.assign(class)
	}
	return class, nil
}

// submissionsAt returns the submission at path, or those in it.
func (c course) submissionsAt(path string, each, alone bool) ([]Submission, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	whole := Submission{Name: nameOf(path, info.Mode()), Path: path, mode: info.Mode().Type()}
	if info.IsDir() && isOutput(path) { // as in `pvos grade *`, run twice
		return nil, nil
	}
	if each || !info.IsDir() || lab.IsFolder(path) {
		return []Submission{whole}, nil
	}
	entries, _ := os.ReadDir(path) // if it cannot be read, grading will say so
	var members, bundles []Submission
	var loose int
	for _, e := range entries {
		s := Submission{Path: filepath.Join(path, e.Name()), mode: e.Type()}
		if s.Name = nameOf(s.Path, s.mode); !alone {
			s.Name = whole.Name + "/" + s.Name
		}
		switch {
		case isLitter(e.Name()) || e.IsDir() && isOutput(s.Path):
			continue
		case e.IsDir() || isArchive(e.Name()):
			bundles = append(bundles, s)
		case isSource(e.Name()) && !c.isWork(e.Name()):
			loose++
		}
		members = append(members, s)
	}
	switch {
	case len(members) == 0 && alone:
		return nil, nil
	case slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return c.isWork(e.Name()) }):
		// One student's folder, unless the file has strayed into a class's.
		if len(slices.DeleteFunc(bundles, c.lacksWork)) < 2 {
			return []Submission{whole}, nil
		}
	case len(bundles)+loose < 2:
		// One student's extra level, or a class of one: the name suits both.
		if alone && len(bundles) == 1 {
			whole.Name += "/" + bundles[0].Name
		}
		return []Submission{whole}, nil
	}
	return members, nil
}

func (c course) lacksWork(s Submission) bool {
	u, _ := s.open(c)
	return !c.hasWork(u)
}

func nameOf(path string, mode fs.FileMode) string {
	abs, _ := filepath.Abs(path)
	name := filepath.Base(abs)
	if !mode.IsDir() && (isArchive(name) || isSource(name)) {
		return strings.TrimSuffix(strings.TrimSuffix(name, filepath.Ext(name)), ".tar")
	}
	return name
}

// assign gives each submission the lab that it is for, or else the class's.
func (c course) assign(class []Submission) error {
	for i := range class {
		s := &class[i]
		u, err := s.open(c)
		if s.fault = err; err == nil {
			s.Lab, s.fault = c.identify(u)
		}
	}
	usual := UsualLab(class)
	if usual == nil {
		err := errors.New("nothing in the submissions tells which lab they are for; name it with -lab")
		if i := slices.IndexFunc(class, func(s Submission) bool { return s.fault != nil }); i >= 0 {
			err = fmt.Errorf("%s: %w\n%w", class[i].Name, class[i].fault, err)
		}
		return err
	}
	for i := range class {
		if class[i].Lab == nil {
			class[i].Lab = usual
		}
	}
	return nil
}

// UsualLab returns the lab that most of the class is graded on.
func UsualLab(class []Submission) (usual *lab.Lab) {
	votes := map[string]int{}
	for _, s := range class {
		if s.Lab != nil {
			if votes[s.Lab.Name]++; usual == nil || votes[s.Lab.Name] > votes[usual.Name] {
				usual = s.Lab
			}
		}
	}
	return usual
}

// files reads what the submission hands in for its lab.
func (s Submission) files() (lab.Files, error) {
	if s.fault != nil {
		return nil, s.fault
	}
	u, err := s.open(course{s.Lab})
	if err != nil {
		return nil, err
	}
	// A course site puts the student's name into that of a lone file.
	if names := s.Lab.HandIn(); s.mode.IsRegular() && len(names) == 1 && hasExt(s.Path, filepath.Ext(names[0])) {
		u[0].path = names[0]
	}
	return u.handIn(s.Lab)
}
