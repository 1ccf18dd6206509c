package lab

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// MarkerFile makes a folder a student's lab folder.
const MarkerFile = "pvos-lab.json"

// A marker holds no path: the folder can move, and cannot choose its own checks.
type marker struct {
	Format int    `json:"format"`
	Lab    string `json:"lab"`
	Own    bool   `json:"own,omitempty"` // it is an instructor's
}

// Start writes a student's folder. dir must be new, or hold only hidden files.
func (l *Lab) Start(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("cannot start a lab in %q: %w", dir, errors.Unwrap(err))
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return !strings.HasPrefix(e.Name(), ".") }) {
		return fmt.Errorf("%q is not empty, so it stays as it is; name a new folder", dir)
	}
	if outer := enclosing(filepath.Dir(filepath.Clean(dir))); outer != "" && started(outer) == l.Name {
		return fmt.Errorf("%q would lie inside %q, which is this lab's folder already; `pvos lab check` checks that one. "+
			"For a fresh starter, name a folder outside it", dir, outer)
	}
	files, err := l.editorFiles()
	if err != nil {
		return err
	}
	maps.DeleteFunc(files, func(name string, _ []byte) bool { // an editor's settings that are there stay
		_, err := os.Lstat(filepath.Join(dir, name))
		return err == nil
	})
	maps.Copy(files, l.Starter())
	files.add(checkDir, l.Source.under(checkDir))
	files[handoutFile] = l.handout()
	text, _ := json.Marshal(marker{Format, l.Name, l.Folder != ""})
	files[MarkerFile] = append(text, '\n')
	return files.write(dir)
}

func (f Files) add(dir string, more Files) {
	for name, text := range more {
		f[path.Join(dir, name)] = text
	}
}

// write makes the files, and fails if one exists.
func (f Files) write(dir string) error {
	for _, name := range f.names() {
		to := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
			return err
		}
		file, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err != nil {
			return err
		}
		_, err = file.Write(f[name])
		if err = errors.Join(err, file.Close()); err != nil {
			return err
		}
	}
	return nil
}

const howToCheck = "`pvos lab check` runs the checks that `" + checkDir + "/` holds a copy of, and `-only NAME` one of them.\n" +
	"It tells the first failure, with a command that repeats it. What you print, as with\n`println`, is shown only by that command.\n"

// What package judge demands in any generated scenario, and in a lasting one.
const (
	generatedRules = `
The checks make up scenarios, and judge each by the task's rules. Your instructor may grade
with others than you see. One call came before another if it had gone as far as it could
when the other was made; of two that come at once, either may count as first. And always:

- Several objects may be in use at once, and another be made meanwhile, of any size that the task
  allows and the kernel has semaphores for. No two are made at the same time.
- Who has to wait blocks, for as long as it takes, and neither spins nor polls. A call that
  waits for nobody may still wait for a process that can run, as it does for a mutex.
- There is no data race and no panic.
- Speed is not graded, so long as some dozens of calls take under 500,000 reads, writes and kernel calls.
`
	lastingRule = "- Semaphores, if you use any, do not pile up with use: `Delete` each that has done its work,\n" +
		"  or keep it in a pool that grows only with the most who have waited there at once.\n"
)

// handout ends the lab's text with what lab.json says, so that the two agree.
func (l *Lab) handout() []byte {
	text := slices.Clone(l.Source[handoutFile])
	text = fmt.Appendf(text, "\n## Checks\n\nHand in `%s`", strings.Join(l.HandIn(), "`, `"))
	if l.Kernel {
		text = append(text, "; no other file counts.\n"...)
	} else {
		text = append(text, ", and any other .go file of its package that you put beside it.\n"...)
	}
	text = append(text, howToCheck...)
	if l.Kernel {
		text = append(text, l.kernelRules()...)
	}
	if l.Generated {
		text = append(text, generatedRules...)
	}
	if slices.ContainsFunc(l.Checks, func(c Check) bool { return c.Large > 1 }) {
		text = append(text, lastingRule...)
	}
	text = append(text, '\n')
	text = append(text, "| Check | Points | Property | Only after |\n|---|---|---|---|\n"...)
	for _, c := range l.Checks {
		text = fmt.Appendf(text, "| %s | %d | %s | %s |\n", c.Name, c.Points, c.Property, strings.Join(c.Needs, ", "))
	}
	if allowed := l.allowed(); len(allowed) > 0 {
		text = append(text, "\nYou may import:\n\n"...)
		for _, pkg := range slices.Sorted(maps.Keys(allowed)) {
			if text = fmt.Appendf(text, "- `%s`", pkg); len(allowed[pkg]) > 0 {
				text = fmt.Appendf(text, ", for %s", strings.Join(allowed[pkg], ", "))
			}
			text = append(text, '\n')
		}
	}
	return text
}

// IsFolder reports whether dir is a student's lab folder.
func IsFolder(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, MarkerFile))
	return err == nil
}

// Identify returns the lab that the text of a MarkerFile names.
func Identify(text []byte) (*Lab, error) {
	var m marker
	if _, err := decode(MarkerFile, text, &m); err != nil {
		return nil, err
	}
	if !m.Own {
		if l := named(Builtin(), m.Lab); l != nil {
			return l, nil
		}
		return nil, fmt.Errorf("%s names the lab %q, which this pvos does not have; `pvos lab list` lists the labs", MarkerFile, m.Lab)
	}
	own, err := Own()
	if l := named(own, m.Lab); l != nil || err != nil {
		return l, err
	}
	return nil, fmt.Errorf("the lab %q is an instructor's own; set %s to the folder that defines it", m.Lab, PathEnv)
}

// Open returns the lab that dir was started from.
func Open(dir string) (*Lab, error) {
	text, err := os.ReadFile(filepath.Join(dir, MarkerFile))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%q is not a lab folder: %s", dir, whereElse(dir))
	} else if err != nil {
		return nil, err
	}
	return Identify(text)
}
