package grade

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"pvos/internal/display"
	"pvos/internal/host/grade/intake"
)

// The names in an Output.
const (
	GradebookFile = intake.GradebookFile
	UploadFile    = "upload.csv"
	NotesFile     = "notes.txt"
	resultsFile   = "results.json"
	reportFile    = "report.txt"
)

// An Output is the folder that one grading writes to. Nothing in it is ever
// replaced, but for what the run that it goes on from wrote and nobody has changed.
type Output struct {
	Dir     string
	Reports *Reports
	journal *journal
}

// NewOutput claims dir, which must be new or empty. If dir is "", it makes the
// first of grades, grades-2... that does not exist. If earlier is not "", it is
// an Output whose reports are reused, and which dir then defaults to.
func NewOutput(dir, earlier string, operands []string) (o *Output, err error) {
	o = &Output{Dir: dir, Reports: &Reports{turns: map[reportKey]*sync.Mutex{}}}
	operands = identities(slices.DeleteFunc(slices.Clone(operands), canResume)) // `pvos grade *` names earlier Outputs too
	if earlier != "" {
		if o.Reports.earlier = filepath.Join(earlier, progressDir); !canResume(earlier) {
			return nil, fmt.Errorf("%q holds no grading to go on from; -resume takes the folder that an earlier run wrote", earlier)
		}
	}
	switch entries, _ := os.ReadDir(dir); {
	case earlier != "" && (dir == "" || slices.Equal(identities([]string{dir}), identities([]string{earlier}))):
		if err := o.reopen(earlier, operands); err != nil {
			return nil, fmt.Errorf("%q stays as it is, because %w; add -o with a new folder, and its scores are reused there", earlier, err)
		}
	case len(entries) > 0 && canResume(dir):
		return nil, fmt.Errorf("%q is not empty, so it stays as it is; name a new folder with -o, or go on there with -resume %s", dir, display.Command(dir))
	case len(entries) > 0:
		return nil, fmt.Errorf("%q is not empty, so it stays as it is; name a new folder with -o", dir)
	default:
		err = o.create()
	}
	if err == nil {
		err = o.journal.start(operands)
	}
	if err == nil { // by which `pvos grade .` knows the folder for no student's
		err = o.Write(GradebookFile, nil)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write the grades: %w; name another folder with -o", err)
	}
	o.Reports.dir = filepath.Join(o.Dir, progressDir)
	return o, nil
}

// identities returns paths in a form that is the same from any working folder, and survives JSON.
func identities(paths []string) (all []string) {
	for _, path := range paths {
		abs, _ := filepath.Abs(path)
		all = append(all, display.Text(abs))
	}
	return slices.Compact(slices.Sorted(slices.Values(all)))
}

func canResume(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, progressDir, journalFile))
	return err == nil
}

func (o *Output) create() (err error) {
	if o.Dir == "" {
		if o.Dir, err = newFolder("grades"); err != nil {
			return err
		}
	}
	if err = os.MkdirAll(filepath.Join(o.Dir, progressDir), 0o777); err == nil {
		o.journal, err = openJournal(o.Dir, os.O_CREATE|os.O_EXCL)
	}
	return err
}

func (o *Output) reopen(dir string, operands []string) (err error) {
	o.Dir = dir
	if o.journal, err = openJournal(dir, 0); err != nil {
		return err
	}
	if err = o.journal.undo(operands); err != nil {
		o.Close()
	}
	return err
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

// Write writes a new file, by its path in the Output.
func (o *Output) Write(name string, text []byte) error { return o.journal.write(name, text) }

// Add writes a student's feedback to a folder of its own. A submission that is
// Ungraded has none, because Gradescope would take it for a zero.
func (o *Output) Add(g Grade) error {
	if g.Status == Ungraded {
		return nil
	}
	dir, err := newFolder(filepath.Join(o.Dir, folderName(g.Label)))
	if err != nil {
		return err
	}
	return errors.Join(
		o.Write(filepath.Join(filepath.Base(dir), resultsFile), g.resultsJSON()),
		o.Write(filepath.Join(filepath.Base(dir), reportFile), g.reportText()))
}

// folderName returns a name that Windows and shared drives accept too.
func folderName(name string) string {
	const most = 200 // bytes, which leaves room for newFolder's number
	name = strings.ToValidUTF8(name[:min(len(name), most)], "")
	// It would be hidden, or be the folder above, or take the place of a file.
	if strings.HasPrefix(name, ".") || strings.EqualFold(name, UploadFile) || strings.EqualFold(name, NotesFile) {
		name = "_" + name
	}
	return strings.Map(func(r rune) rune {
		if strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, name)
}

// WriteGradebook writes the row of each student.
func (o *Output) WriteGradebook(grades []Grade) error {
	return o.Write(GradebookFile, gradebook(grades))
}

// Close lets another run go on in the Output.
func (o *Output) Close() error { return o.journal.file.Close() }
