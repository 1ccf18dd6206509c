package image

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// A Location is a line of source code. File is empty if there is none.
type Location struct {
	File string // by the path that the user knows it by
	Line int
	Func string // such as "main.main.func1"
	Own  bool   // the file belongs to the program, not to pvos or a library

	Yours bool // the file is the kernel's, and the user has written it for a lab
}

func (l Location) String() string { return fmt.Sprintf("%s:%d", l.File, l.Line) }

// A SourceFile is a file that went into an image.
type SourceFile struct {
	Shown string // the user's name for it: as they typed it, or relative to the root of pvos
	Path  string // where it lies on this host
	Own   bool
	Yours bool
	Text  []byte // of each of the program's own files, and of any other that is not what lies at Path
}

// Sources leads from an image back to this host's files. An image holds no host
// path, so that it is the same wherever it is built: a file's recorded name is
// its package's import path and its base name.
type Sources struct {
	Files  map[string]SourceFile // by recorded name; all but the standard library's
	StdDir string                // where the standard library's lie
}

// File returns the location of a file that a traceback or the debugging
// information names, with no line.
func (img *Image) File(recorded string) Location {
	if f, ok := img.Sources.Files[recorded]; ok {
		return Location{File: f.Shown, Own: f.Own, Yours: f.Yours}
	}
	return Location{File: recorded}
}

// HasYours reports whether the user has written a part of the kernel.
func (img *Image) HasYours() bool {
	for _, f := range img.Sources.Files {
		if f.Yours {
			return true
		}
	}
	return false
}

// FirstYours returns the first of some frames that the user has written.
func FirstYours(frames []Location) (Location, bool) {
	for _, f := range frames {
		if f.Yours {
			return f, true
		}
	}
	return Location{}, false
}

// Source returns the text of a line without its indentation, or "".
func (img *Image) Source(l Location) string {
	lines := img.Lines(l.File)
	if l.Line < 1 || l.Line > len(lines) {
		return ""
	}
	return strings.TrimSpace(lines[l.Line-1])
}

// Lines returns all of the file that a Location names.
func (img *Image) Lines(shown string) []string {
	// A name may come from the guest, so it must not lead out of StdDir.
	file := SourceFile{Path: filepath.Join(img.Sources.StdDir, filepath.Clean("/"+shown))}
	for _, f := range img.Sources.Files {
		if f.Shown == shown {
			file = f
			break
		}
	}
	if file.Text == nil {
		file.Text, _ = os.ReadFile(file.Path)
	}
	return strings.Split(strings.TrimPrefix(string(file.Text), "\ufeff"), "\n")
}
