package lab

import (
	"path/filepath"
	"slices"
)

// HandedIn returns a test for the files of a student's folder that are handed
// in, by the names that messages give them. It is nil for any other program.
func HandedIn(dir string) func(file string) bool {
	if !IsFolder(dir) {
		return nil
	}
	l, err := Open(dir)
	if err != nil {
		return nil
	}
	return l.handedIn(dir)
}

func (l *Lab) handedIn(dir string) func(file string) bool {
	return func(file string) bool {
		return slices.ContainsFunc(l.HandIn(), func(name string) bool { return file == filepath.Join(dir, name) })
	}
}
