package grade

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"pvos/internal/host/lab"
	"pvos/internal/host/whole"
)

// Reports keeps each report on disk as soon as it is made. So equal files are
// checked once, and a run that is stopped loses only the checks under way.
type Reports struct {
	dir     string
	earlier string // the dir of the run that this one goes on from, or ""

	mu    sync.Mutex
	turns map[reportKey]*sync.Mutex
}

// A reportKey stands for all that a report depends on.
type reportKey [sha256.Size]byte

func (o Options) keyOf(l *lab.Lab, files lab.Files) reportKey {
	hash := sha256.New()
	fmt.Fprintf(hash, "%q %q %q %x %x", o.Pvos, o.Go, o.Seed, l.Source, files) // maps print in order
	return reportKey(hash.Sum(nil))
}

// get returns the report that is kept, or else check's. An error is never kept.
func (r *Reports) get(key reportKey, check func() (*lab.Report, error)) (report *lab.Report, reused bool, err error) {
	turn := r.turn(key)
	turn.Lock()
	defer turn.Unlock()
	name := fmt.Sprintf("%x.json", key)
	if report = readReport(r.dir, name); report != nil {
		return report, true, nil
	}
	report = readReport(r.earlier, name)
	if reused = report != nil; !reused {
		if report, err = check(); err != nil {
			return nil, false, err
		}
	}
	text, _ := json.Marshal(report)
	// If this fails, the score stands, and so will the failure to write the student's feedback.
	whole.WriteBytes(r.dir, filepath.Join(r.dir, name), text)
	return report, reused, nil
}

func (r *Reports) turn(key reportKey) *sync.Mutex {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.turns[key] == nil {
		r.turns[key] = &sync.Mutex{}
	}
	return r.turns[key]
}

func readReport(dir, name string) *lab.Report {
	var report lab.Report
	if dir == "" {
		return nil
	}
	if text, err := os.ReadFile(filepath.Join(dir, name)); err != nil || json.Unmarshal(text, &report) != nil || len(report.Results) == 0 {
		return nil
	}
	return &report
}
