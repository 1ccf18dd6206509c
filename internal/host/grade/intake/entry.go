package intake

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
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/unicode/norm"

	"pvos/internal/display"
)

// An entry is a file or a folder, on disk or in an archive.
type entry struct {
	name    string // in UTF-8, however it is stored; of an operand, its path
	parent  *entry // the folder or archive that holds it
	mode    fs.FileMode
	size    int64
	archive bool

	open     func() (io.ReadCloser, error) // of a file
	disk     string                        // where it lies, unless it is in an archive
	children []*entry                      // of a folder in an archive
	flaw     error                         // why its archive is not to be trusted
}

func (e *entry) path() string {
	if e.parent == nil {
		return e.name
	}
	return path.Join(e.parent.path(), e.name)
}

// base is the entry's own name, even if it is the operand ".".
func (e *entry) base() string {
	if e.parent != nil {
		return e.name
	}
	abs, _ := filepath.Abs(e.disk)
	return readable(filepath.Base(abs))
}

// holds reports whether e can have entries.
func (e *entry) holds() bool { return e.mode.IsDir() || e.archive }

// operand follows a symbolic link, as nothing else does: the instructor named it.
func operand(at string) (*entry, error) {
	info, err := os.Stat(at)
	if err != nil {
		return nil, unreadable(at, err)
	}
	e := onDisk(nil, at, at, info)
	if e.mode.IsRegular() && path.Ext(at) == "" {
		e.archive = formatOf(e.head()) != ""
	}
	return e, nil
}

func onDisk(parent *entry, name, at string, info fs.FileInfo) *entry {
	e := newEntry(parent, readable(name), info.Mode(), info.Size())
	e.disk, e.open = at, func() (io.ReadCloser, error) { return os.Open(at) }
	return e
}

func newEntry(parent *entry, name string, mode fs.FileMode, size int64) *entry {
	return &entry{name: name, parent: parent, mode: mode.Type(), size: size, archive: mode.IsRegular() && isArchive(name)}
}

// list returns what a folder holds. Package io/fs would refuse a name that is not UTF-8.
func (e *entry) list() ([]*entry, error) {
	if e.disk == "" {
		return e.children, nil
	}
	found, err := os.ReadDir(e.disk)
	if err != nil {
		return nil, unreadable(e.base(), err)
	}
	children := make([]*entry, len(found))
	for i, d := range found {
		info, err := d.Info()
		if err != nil {
			return nil, unreadable(readable(d.Name()), err)
		}
		children[i] = onDisk(e, d.Name(), filepath.Join(e.disk, d.Name()), info)
	}
	return children, nil
}

// reader never follows a link, which could lead to a solution or to any other of
// the host's files, and never opens a pipe, which could block for ever.
func (e *entry) reader() (io.ReadCloser, error) {
	switch {
	case e.mode&fs.ModeSymlink != 0:
		return nil, flawf("%q is a symbolic link; hand in the file itself", e.base())
	case !e.mode.IsRegular():
		return nil, flawf("%q is not an ordinary file; hand in the file itself", e.base())
	}
	r, err := e.open()
	if err != nil {
		return nil, unreadable(e.base(), err)
	}
	return r, nil
}

// read returns a source file's text, or another small file's.
func (e *entry) read() ([]byte, error) {
	text, err := e.start(maxText + 1)
	if len(text) > maxText {
		return nil, flawf("%q is larger than %d MiB; is it the right file?", e.base(), maxText>>20)
	}
	return text, err
}

// start returns at most the first n bytes.
func (e *entry) start(n int64) ([]byte, error) {
	r, err := e.reader()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	text, err := io.ReadAll(io.LimitReader(r, n))
	if err != nil {
		return nil, unreadable(e.base(), err)
	}
	return text, nil
}

// head returns enough of a file to tell its kind by, or nothing.
func (e *entry) head() []byte {
	text, _ := e.start(headSize)
	return text
}

// unreadable leaves the host's path out, because students see the message.
func unreadable(name string, err error) error {
	if isFlaw(err) {
		return err
	}
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%q cannot be read: %w", name, err)
}

// readable returns a file's name as a roster would spell it. A zip's names are in
// code page 437 unless they are UTF-8, and unzip may leave them so. Its accented
// letters lie below those of Windows-1252, which is the other code page one meets.
func readable(name string) string {
	if !utf8.ValidString(name) {
		page := charmap.Windows1252
		if slices.ContainsFunc([]byte(name), func(b byte) bool { return 0x80 <= b && b <= 0xa5 }) {
			page = charmap.CodePage437
		}
		name, _ = page.NewDecoder().String(name)
	}
	return norm.NFC.String(name) // a Mac may write é as two characters
}

// litter is never anyone's work: systems and tools leave it, or it is pvos's own.
var litter = []string{
	".git", ".hg", ".svn", ".github", ".vscode", ".idea", ".history", ".ipynb_checkpoints", ".Trash", ".Trashes",
	"__MACOSX", ".DS_Store", "Icon\r", "Thumbs.db", "desktop.ini", "_pvos", "_course", "_solutions",
}

func (e *entry) isLitter() bool {
	backup := strings.HasPrefix(e.name, "._") || strings.HasPrefix(e.name, ".#") || strings.HasSuffix(e.name, "~")
	return slices.Contains(litter, e.name) || backup && !e.mode.IsDir()
}

func hasExt(name string, exts ...string) bool {
	return slices.Contains(exts, strings.ToLower(path.Ext(name)))
}

func isArchive(name string) bool {
	return hasExt(name, ".zip", ".rar", ".7z", ".tar", ".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz", ".zst")
}

// few quotes the first few names.
func few(names []string) string {
	const most = 6
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, fmt.Sprintf("%q", name))
	}
	return strings.Join(display.Abridge(quoted, most), ", ")
}
