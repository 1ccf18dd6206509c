package grade

import (
	"bytes"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"

	"pvos/internal/host/lab"
)

// A course is the labs that a submission may be for.
type course []*lab.Lab

// isWork reports whether a file of this name shows where a student's work lies.
func (c course) isWork(name string) bool {
	return path.Base(name) == lab.MarkerFile || slices.ContainsFunc(c, func(l *lab.Lab) bool { return handsIn(l, name) })
}

func (c course) hasWork(u upload) bool {
	return slices.ContainsFunc(u, func(f file) bool { return c.isWork(f.path) })
}

func handsIn(l *lab.Lab, name string) bool {
	return slices.ContainsFunc(l.HandIn(), func(wanted string) bool { return endsIn(name, path.Base(wanted)) })
}

// endsIn ignores case, as the student's own machine may have done.
func endsIn(name, tail string) bool {
	return strings.HasSuffix(strings.ToLower("/"+name), strings.ToLower("/"+tail))
}

func (u upload) markers() upload {
	return u.where(func(f file) bool { return path.Base(f.path) == lab.MarkerFile })
}

// identify returns the lab that the upload's marker names, or without one the
// lab that its files are named for. It is nil if nothing tells.
func (c course) identify(u upload) (*lab.Lab, error) {
	found := map[string]*lab.Lab{}
	for _, marker := range u.markers() {
		text, err := marker.read()
		if err != nil {
			return nil, err
		}
		l, err := lab.Identify(text)
		if err != nil {
			return nil, err
		}
		found[l.Name] = l
	}
	if len(found) == 0 {
		for _, l := range c {
			if found[l.Name] == nil && slices.ContainsFunc(u, func(f file) bool { return handsIn(l, f.path) }) {
				found[l.Name] = l
			}
		}
	}
	for _, l := range found {
		if len(found) == 1 {
			return l, nil
		}
	}
	return nil, nil
}

// handIn reads the files that count in l.
func (u upload) handIn(l *lab.Lab) (lab.Files, error) {
	files := lab.Files{}
	for _, name := range l.HandIn() {
		candidates := u.candidates(name)
		if len(candidates) == 0 {
			return nil, u.missing(name)
		}
		for i, f := range candidates {
			text, err := f.read()
			if err != nil {
				return nil, err
			}
			if i > 0 && !bytes.Equal(text, files[name]) {
				return nil, fmt.Errorf("%d files could be %s, and they differ (%v); hand in one, or if this is a whole class, unpack it first",
					len(candidates), name, candidates)
			}
			files[name] = text
		}
	}
	return files, nil
}

// candidates returns the files that have the best claim to be name: the one
// that `pvos lab check` read, then one at the same path, then one by the same name.
func (u upload) candidates(name string) upload {
	checked := map[string]bool{}
	for _, marker := range u.markers() {
		checked[path.Join(path.Dir(marker.path), name)] = true
	}
	for _, claim := range []func(file) bool{
		func(f file) bool { return checked[f.path] },
		func(f file) bool { return endsIn(f.path, name) },
		func(f file) bool { return endsIn(f.path, path.Base(name)) },
	} {
		if found := u.where(claim); len(found) > 0 {
			return found
		}
	}
	return nil
}

func (u upload) missing(name string) error {
	if len(u) == 0 {
		return fmt.Errorf("%s is missing: the submission is empty", name)
	}
	if links := u.where(func(f file) bool { return f.mode&fs.ModeSymlink != 0 }); len(links) > 0 {
		return fmt.Errorf("%s is missing, and no symbolic link is followed (%v); hand in the file itself", name, links)
	}
	stem := strings.TrimSuffix(path.Base(name), path.Ext(name))
	if alike := u.where(func(f file) bool { return strings.Contains(path.Base(f.path), stem) }); len(alike) > 0 {
		u = alike
	}
	return fmt.Errorf("%s is missing: the submission has %v; the file to hand in must keep its name", name, u)
}
