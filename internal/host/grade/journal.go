package grade

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"pvos/internal/host/whole"
)

const (
	progressDir   = ".progress" // in an Output: its journal and its Reports
	journalFile   = "journal"
	journalFormat = 1
)

// A journal lists the files that pvos has written to an Output. A run that goes on
// there replaces those, and so must know that nobody has edited them.
type journal struct {
	dir  string // the Output's
	file *os.File
}

// The journal's first line is a journalHead, and each other a written.
type (
	journalHead struct {
		Format   int
		Operands []string
	}
	written struct{ Name, Sum string }
)

func sumOf(text []byte) string { return fmt.Sprintf("%x", sha256.Sum256(text)) }

// openJournal also locks the Output, until the journal is closed.
func openJournal(dir string, flag int) (*journal, error) {
	file, err := os.OpenFile(filepath.Join(dir, progressDir, journalFile), os.O_RDWR|os.O_APPEND|flag, 0o666)
	if err != nil {
		return nil, err
	}
	// Some network drives have no locks, and one can grade there all the same.
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		file.Close()
		return nil, fmt.Errorf("another pvos is still grading into %q", dir)
	}
	return &journal{dir, file}, nil
}

func (j *journal) start(operands []string) error {
	if err := j.file.Truncate(0); err != nil {
		return err
	}
	return json.NewEncoder(j.file).Encode(journalHead{journalFormat, operands})
}

// write enters the file before it is there, so that none is ever there unknown.
func (j *journal) write(name string, text []byte) error {
	path := filepath.Join(j.dir, name)
	if info, err := os.Lstat(path); err == nil && info.Size() > 0 {
		return fmt.Errorf("%q exists, so it stays as it is", path)
	}
	if err := json.NewEncoder(j.file).Encode(written{name, sumOf(text)}); err != nil {
		return err
	}
	return whole.WriteBytes(filepath.Join(j.dir, progressDir), path, text)
}

// undo removes all that an earlier run on the same operands wrote, or else nothing.
func (j *journal) undo(operands []string) error {
	lines := json.NewDecoder(j.file)
	var head journalHead
	if lines.Decode(&head); head.Format != journalFormat {
		return errors.New("its journal is not in a format that this pvos reads")
	} else if !slices.Equal(head.Operands, operands) {
		return errors.New("it holds the grades of other operands")
	}
	sums := map[string][]string{}
	for w := (written{}); lines.Decode(&w) == nil && filepath.IsLocal(w.Name); {
		path := filepath.Join(j.dir, w.Name)
		sums[path] = append(sums[path], w.Sum)
	}
	for path := range sums {
		if text, err := os.ReadFile(path); err == nil && !slices.Contains(sums[path], sumOf(text)) {
			return fmt.Errorf("%q has been edited", path)
		} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for path := range sums {
		if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		os.Remove(filepath.Dir(path)) // a student's folder, once it is empty
	}
	return nil
}
