package grade

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"pvos/internal/host/lab"
)

// The names in an Output.
const (
	GradebookFile = "gradebook.csv"
	resultsFile   = "results.json"
	reportFile    = "report.txt"
)

// An Output is the folder that one grading writes to. It starts empty, so no
// earlier file is ever replaced.
type Output struct {
	Dir       string
	gradebook *os.File
}

// NewOutput claims dir, which must be new or empty. If dir is "", it makes the
// first of grades, grades-2... that does not exist.
func NewOutput(dir string) (o *Output, err error) {
	if dir == "" {
		dir, err = newFolder("grades")
	} else if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return nil, fmt.Errorf("%q is not empty, so it stays as it is; name a new folder with -o", dir)
	} else {
		err = os.MkdirAll(dir, 0o777)
	}
	o = &Output{Dir: dir}
	if err == nil {
		o.gradebook, err = createNew(filepath.Join(dir, GradebookFile))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write the grades: %w; name another folder with -o", err)
	}
	return o, nil
}

func createNew(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// newFolder lets the file system say which names are the same: some ignore case.
func newFolder(path string) (string, error) {
	for dir, n := path, 2; ; dir, n = fmt.Sprintf("%s-%d", path, n), n+1 {
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}

// isOutput reports whether dir holds an earlier grading, and so no submission.
// A student who hands in such a folder gains nothing by it.
func isOutput(dir string) bool {
	path := filepath.Join(dir, GradebookFile)
	info, err := os.Lstat(path)
	if err != nil || lab.IsFolder(dir) {
		return false
	}
	text, err := onDisk(GradebookFile, path, info.Mode()).read()
	return err == nil && (len(text) == 0 || strings.HasPrefix(string(text), gradebookStart)) // empty until grading ends
}

// Add writes a student's feedback to a folder of its own. A submission that is
// Ungraded has none, because Gradescope would take it for a zero.
func (o *Output) Add(g Grade) error {
	if g.Status == Ungraded {
		return nil
	}
	dir, err := newFolder(filepath.Join(o.Dir, folderName(g.Name)))
	if err != nil {
		return err
	}
	r := g.results()
	return errors.Join(
		os.WriteFile(filepath.Join(dir, resultsFile), r.json(), 0o666),
		os.WriteFile(filepath.Join(dir, reportFile), r.text(), 0o666))
}

// folderName returns a name that Windows and shared drives accept too.
func folderName(name string) string {
	const most = 200 // bytes, which leaves room for newFolder's number
	name = strings.ToValidUTF8(name[:min(len(name), most)], "")
	if strings.HasPrefix(name, ".") { // it would be hidden, or be the folder above
		name = "_" + name
	}
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, name)
}

// Close writes the gradebook.
func (o *Output) Close(grades []Grade) error {
	_, err := o.gradebook.Write(gradebook(grades))
	return errors.Join(err, o.gradebook.Close())
}
