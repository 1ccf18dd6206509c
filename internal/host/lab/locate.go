package lab

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"pvos/internal/display"
)

// Locate returns the student's folder that a user means: the named one, the one
// that holds the named file, or with no name or its own, the one that we are in.
// If there is none, it returns the name for Open to explain.
func Locate(name string) string {
	here := enclosing(".")
	info, err := os.Stat(name)
	switch {
	case err == nil && !info.IsDir():
		return cmp.Or(enclosing(filepath.Dir(name)), name)
	case err == nil || here == "":
		return cmp.Or(name, ".")
	}
	full, _ := filepath.Abs(here)
	if word := filepath.Clean(name); name == "" || word == started(here) || word == filepath.Base(full) {
		return here
	}
	return name
}

// enclosing returns the student's folder that dir is or lies in, or "".
func enclosing(dir string) string {
	for ; !IsFolder(dir); dir = filepath.Join(dir, "..") {
		if full, err := filepath.Abs(dir); err != nil || full == filepath.Dir(full) {
			return ""
		}
	}
	return dir
}

// started returns the name of the lab that dir was started from, or "".
func started(dir string) string {
	var m marker
	text, _ := os.ReadFile(filepath.Join(dir, MarkerFile))
	decode(MarkerFile, text, &m)
	return m.Lab
}

// whereElse says what is wrong with dir, which is no student's folder, and what to type instead.
func whereElse(dir string) string {
	why := "it has no " + MarkerFile
	entries, err := os.ReadDir(dir)
	if err != nil {
		why = "there is no such folder"
	}
	if outer := enclosing(dir); outer != "" {
		return fmt.Sprintf("%s. To check the lab %s, whose folder is %q, type `pvos %s`", why, started(outer), outer, display.Command("lab", "check", outer))
	}
	var inner []string
	labs := Builtin()
	for _, e := range entries {
		if path := filepath.Join(dir, e.Name()); IsFolder(path) {
			inner = append(inner, "`pvos "+display.Command("lab", "check", path)+"`")
		}
		for _, l := range labs {
			if len(inner) == 0 && l.Starter()[e.Name()] != nil {
				return fmt.Sprintf("%s. To check the %s in it, type `pvos %s`", why, e.Name(), display.Command("lab", "check", "-lab", l.Name, dir))
			}
		}
	}
	if len(inner) > 0 {
		return fmt.Sprintf("%s. Try %s", why, strings.Join(inner[:min(len(inner), 3)], " or "))
	}
	return why + ". `pvos lab start NAME` makes one"
}
