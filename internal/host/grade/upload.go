package grade

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// What one submission may hold. A lab's folder is under a hundredth of either.
const (
	maxBytes   = 64 << 20
	maxEntries = 20_000
)

// A file is one file of a submission, in a folder or in a zip.
type file struct {
	path string // with slashes, from the top of the submission
	mode fs.FileMode
	open func() (io.ReadCloser, error)
}

// read never follows a link, which could lead to a solution or to any other of
// the host's files, and never opens a pipe, which could block for ever.
func (f file) read() ([]byte, error) {
	switch {
	case f.mode&fs.ModeSymlink != 0:
		return nil, fmt.Errorf("%q is a symbolic link; hand in the file itself", f.path)
	case !f.mode.IsRegular():
		return nil, fmt.Errorf("%q is not an ordinary file; hand in the file itself", f.path)
	}
	r, err := f.open()
	if err != nil {
		return nil, unreadable(f.path, err)
	}
	defer r.Close()
	text, err := io.ReadAll(io.LimitReader(r, maxBytes+1))
	switch {
	case err != nil:
		return nil, unreadable(f.path, err)
	case len(text) > maxBytes:
		return nil, fmt.Errorf("%q is larger than %d MiB; hand in only the lab's files", f.path, maxBytes>>20)
	}
	return text, nil
}

// unreadable leaves the host's path out, because students see the message.
func unreadable(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%q cannot be read: %w", name, err)
}

func onDisk(name, at string, mode fs.FileMode) file {
	return file{name, mode, func() (io.ReadCloser, error) { return os.Open(at) }}
}

// An upload is the files of one submission, without litter.
type upload []file

func (u upload) where(keep func(file) bool) upload {
	return slices.DeleteFunc(slices.Clone(u), func(f file) bool { return !keep(f) })
}

// String names the first few files.
func (u upload) String() string {
	const most = 5
	var names []string
	for _, f := range u[:min(len(u), most)] {
		names = append(names, fmt.Sprintf("%q", f.path))
	}
	if len(u) > most {
		names = append(names, fmt.Sprintf("and %d more", len(u)-most))
	}
	return strings.Join(names, ", ")
}

// isLitter reports whether a file or folder of this name is never a student's
// work: systems and editors leave it, or it is a lab folder's copy of pvos.
func isLitter(name string) bool {
	return strings.HasPrefix(name, ".") || strings.HasSuffix(name, "~") ||
		slices.Contains([]string{"__MACOSX", "Icon\r", "Thumbs.db", "desktop.ini", "_pvos"}, name)
}

func hasExt(name string, exts ...string) bool {
	return slices.Contains(exts, strings.ToLower(path.Ext(name)))
}

func isSource(name string) bool { return hasExt(name, ".go", ".s") }

func isArchive(name string) bool {
	return hasExt(name, ".zip", ".rar", ".7z", ".tar", ".gz", ".tgz", ".bz2", ".xz", ".zst")
}

// open lists the submission's files. If none is work for c, it looks
// into an archive among them: course sites wrap an upload in a folder or a zip.
func (s Submission) open(c course) (u upload, err error) {
	u = upload{onDisk(filepath.Base(s.Path), s.Path, s.mode)}
	if s.mode.IsDir() {
		if u, err = listFolder(s.Path); err != nil {
			return nil, err
		}
	}
	const deepest = 2
	for depth := 0; !c.hasWork(u); depth++ {
		archives := u.where(func(f file) bool { return isArchive(f.path) })
		switch {
		case len(archives) == 0:
			return u, nil
		case len(archives) > 1:
			return nil, fmt.Errorf("it holds %d archives (%v); hand in one, or if this is a whole class, unpack it first", len(archives), archives)
		case depth == deepest:
			return nil, fmt.Errorf("%v is an archive within an archive within another; zip the lab's folder once", archives)
		}
		if u, err = listZip(archives[0]); err != nil {
			return nil, err
		}
	}
	return u, nil
}

func listFolder(dir string) (u upload, err error) {
	entries := 0
	err = fs.WalkDir(os.DirFS(dir), ".", func(name string, d fs.DirEntry, err error) error {
		switch entries++; {
		case err != nil:
			return unreadable(name, err)
		case entries > maxEntries:
			return fmt.Errorf("it holds more than %d files; hand in only the lab's files", maxEntries)
		case name == ".":
		case d.IsDir() && (isLitter(d.Name()) || isOutput(filepath.Join(dir, name))):
			return fs.SkipDir
		case !d.IsDir() && !isLitter(d.Name()):
			u = append(u, onDisk(name, filepath.Join(dir, name), d.Type()))
		}
		return nil
	})
	return u, err
}
