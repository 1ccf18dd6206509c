// Package lab is the course: it reads a lab's definition, writes a student's
// folder, and checks the files that a student hands in.
//
// Nothing in a student's folder counts but that source. The checks come from
// the pvos binary, or from a folder that the user names.
package lab

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"pvos"
	"pvos/internal/host/usertext"
)

// Format is the version of lab.json and of a student's folder.
const Format = 1

// PathEnv is the environment variable that lists an instructor's folders: each
// is a lab, or holds labs.
const PathEnv = "PVOS_LABS"

// The parts of a lab's definition.
const (
	courseDir   = "labs/_course"
	specFile    = "lab.json"
	handoutFile = "README.md"
	starterDir  = "starter"
	checkDir    = "check"
	oldCheckDir = "check-v1" // the checks that version 1 replay tokens were made with
	kernelDir   = "kernel"
)

// Files holds texts by their slash-separated paths.
type Files map[string][]byte

func (f Files) names() []string { return slices.Sorted(maps.Keys(f)) }

// under returns the files in dir, by their paths from there.
func (f Files) under(dir string) Files {
	found := Files{}
	for name, text := range f {
		if rest, ok := strings.CutPrefix(name, dir+"/"); ok {
			found[rest] = text
		}
	}
	return found
}

// A Lab is one assignment. docs/labs.md describes the fields of its lab.json.
type Lab struct {
	Format     int
	Name       string
	Title      string
	Kernel     bool                // the student's files replace the kernel's
	Standalone bool                // and they can also be explored as a program's
	Imports    map[string][]string // the packages that a student may use, and of each which names; none is all
	Channels   bool                // allows channels and the go statement
	Watch      []string            // functions, methods and fields whose use the lab's kernel files see
	Without    []string            // names of the kernel's that a student may not use
	Generated  bool                // its explored checks play another scenario in each schedule
	Checks     []Check

	Folder string   `json:"-"` // absolute; "" for a lab that comes with pvos
	Source Files    `json:"-"` // the definition: all of Folder that it takes to start and check the lab
	Notes  []string `json:"-"` // for the instructor, on how those files were read
}

// A Check is one scenario of the lab's check program, and how to run it.
type Check struct {
	Name     string // the program's argument
	Property string // what holds if it passes
	Points   int
	Needs    []string // earlier checks, without which it earns nothing
	Large    int      // of a generated lab: how many large and lasting scenarios follow the small
	Throng   bool     // the third of those has abi.ThrongSize processes
	Method
}

// Starter returns the files that a student is given to fill in.
func (l *Lab) Starter() Files { return l.Source.under(starterDir) }

// HandIn lists the files that a student hands in, by their paths in the
// student's folder. No two have the same base name.
func (l *Lab) HandIn() []string { return l.Starter().names() }

// Points is the full score.
func (l *Lab) Points() (sum int) {
	for _, c := range l.Checks {
		sum += c.Points
	}
	return sum
}

// Builtin returns the labs that come with pvos, in teaching order.
func Builtin() []*Lab {
	var labs []*Lab
	entries, _ := pvos.Sources.ReadDir(courseDir)
	for _, e := range entries {
		dir, _ := fs.Sub(pvos.Sources, path.Join(courseDir, e.Name()))
		l, err := load(dir)
		if err != nil {
			panic(fmt.Errorf("%s: %w", e.Name(), err)) // the tests load every one
		}
		labs = append(labs, l)
	}
	return labs
}

// Own returns the labs that PathEnv leads to.
func Own() ([]*Lab, error) {
	var labs []*Lab
	for _, dir := range filepath.SplitList(os.Getenv(PathEnv)) {
		entries, err := os.ReadDir(dir)
		if err != nil && dir != "" {
			return nil, fmt.Errorf("%s names a folder that cannot be read: %w", PathEnv, err)
		}
		candidates := []string{dir}
		for _, e := range entries {
			candidates = append(candidates, filepath.Join(dir, e.Name()))
		}
		for _, folder := range candidates {
			if dir != "" && isDefinition(folder) {
				l, err := Load(folder)
				if err != nil {
					return nil, err
				}
				labs = append(labs, l)
			}
		}
	}
	return labs, nil
}

func isDefinition(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, specFile))
	return err == nil
}

// Find returns the lab that a user means by a name or by its folder's path. An
// instructor's lab wins over one of pvos's that has the same name.
func Find(name string) (*Lab, error) {
	own, err := Own()
	if err != nil {
		return nil, err
	}
	if l := named(append(own, Builtin()...), name); l != nil {
		return l, nil
	}
	if _, err := os.Stat(name); err != nil {
		return nil, fmt.Errorf("there is no lab %q, and no folder of that name; `pvos lab list` lists the labs", name)
	}
	return Load(name)
}

func named(labs []*Lab, name string) *Lab {
	if i := slices.IndexFunc(labs, func(l *Lab) bool { return l.Name == name }); i >= 0 {
		return labs[i]
	}
	return nil
}

// Load reads an instructor's lab.
func Load(folder string) (*Lab, error) {
	l, err := load(os.DirFS(folder))
	if err == nil {
		l.Folder, err = filepath.Abs(folder)
	}
	if err != nil {
		return nil, fmt.Errorf("%q does not define a lab: %w", folder, err)
	}
	return l, nil
}

func load(dir fs.FS) (*Lab, error) {
	l := &Lab{Source: Files{}}
	// Whatever else lies there, such as solutions, is never read.
	for _, part := range []string{specFile, handoutFile, starterDir, checkDir, oldCheckDir, kernelDir} {
		err := fs.WalkDir(dir, part, func(name string, d fs.DirEntry, err error) error {
			if err == nil && !d.IsDir() && !strings.HasPrefix(d.Name(), ".") && !strings.HasSuffix(name, "~") {
				l.Source[name], err = fs.ReadFile(dir, name)
			}
			return err
		})
		if missing := errors.Is(err, fs.ErrNotExist); missing && part != kernelDir && part != oldCheckDir {
			return nil, fmt.Errorf("it has no %s", part)
		} else if err != nil && !missing {
			return nil, err
		}
	}
	note, err := decode(specFile, l.Source[specFile], l)
	if err != nil {
		return nil, err
	}
	notes := []string{note}
	for _, name := range l.Source.names() {
		if name == handoutFile || path.Ext(name) == ".go" {
			if l.Source[name], note, err = usertext.Guess(l.Source[name], name); err != nil {
				return nil, err
			}
			notes = append(notes, note)
		}
	}
	l.Notes = slices.DeleteFunc(notes, func(note string) bool { return note == "" })
	return l, l.validate()
}

var plainName = regexp.MustCompile(`^[a-z][a-z0-9-]*$`)

func (l *Lab) validate() error {
	switch {
	case !plainName.MatchString(l.Name):
		return fmt.Errorf("the name %q is not a word of small letters, digits and hyphens", l.Name)
	case len(l.Checks) == 0:
		return errors.New(`it has no "checks"`)
	case len(l.HandIn()) == 0:
		return fmt.Errorf("%s/ holds no file for the student to fill in", starterDir)
	}
	bases := map[string]bool{}
	for _, name := range l.HandIn() {
		_, err := fs.Stat(pvos.Sources, path.Dir(name))
		switch base := path.Base(name); {
		case l.Kernel && (err != nil || base == name):
			return fmt.Errorf("the kernel has no file %s for %s/%[1]s to replace, and no folder to add it to", name, starterDir)
		case !l.Kernel && (base != name || path.Ext(name) != ".go"):
			return fmt.Errorf("%s/%s: a program lab's starter is .go files of one package", starterDir, name)
		case bases[base]:
			return fmt.Errorf("two files in %s/ are named %s, and an upload would lose one", starterDir, base)
		}
		bases[path.Base(name)] = true
	}
	var earlier []string
	for _, c := range l.Checks {
		switch {
		case !plainName.MatchString(c.Name) || slices.Contains(earlier, c.Name):
			return fmt.Errorf("check %q needs a name of its own, of small letters, digits and hyphens", c.Name)
		case c.Points < 1 || c.Property == "":
			return fmt.Errorf(`check %q needs a "property", and "points" above 0`, c.Name)
		case c.Large < 0 || c.Large > 0 && (!l.Generated || c.Schedules == 0):
			return fmt.Errorf(`check %q can have "large" only with "schedules", in a lab that says "generated": true`, c.Name)
		case c.Throng && c.Large < 3:
			return fmt.Errorf(`check %q can have "throng" only with a "large" of 3 or more`, c.Name)
		case slices.ContainsFunc(c.Needs, func(name string) bool { return !slices.Contains(earlier, name) }):
			return fmt.Errorf("check %q can only need checks that stand before it", c.Name)
		}
		if err := c.Method.validate(c.Name); err != nil {
			return err
		}
		earlier = append(earlier, c.Name)
	}
	return nil
}
