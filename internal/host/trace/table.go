package trace

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"os"
	"text/tabwriter"

	"pvos/internal/abi"
	"pvos/internal/display"
)

// A Table prints the lecture's table: a row for each event on a semaphore,
// with the count and the queue after it. A mutex has its owner for a count, and
// a change of priority has neither. The Table shares a stream with the program,
// whose output must go through Write, and never puts a row inside one of the
// program's lines.
type Table struct {
	out     io.Writer
	aligned bool
	rows    bytes.Buffer // those of the trace buffer being read
	begun   bool
	midLine bool     // the program has left a line open
	held    *os.File // rows that wait for the line's end, which may never come
	err     error
}

// NewTable returns a Table that prints on out. Columns are two spaces apart,
// and if aligned also padded to line up.
func NewTable(out io.Writer, aligned bool) *Table { return &Table{out: out, aligned: aligned} }

// add makes the row of a step, if it has one; scb is nil after a deletion.
func (t *Table) add(step Step, scb *SCB) {
	ofPriority := step.Kind == abi.EventSetPriority || step.Kind == abi.EventInherit
	if step.Sem == nil && !ofPriority || step.Kind == abi.EventInspect {
		return
	}
	if !t.begun {
		t.begun = true
		t.rows.WriteString("process\tcall\tcount\tqueue\n")
	}
	count, queue := "-", "-"
	if !ofPriority {
		count, queue = cells(step.Sem, scb)
	}
	if t.aligned {
		count = fmt.Sprintf("%5s", count)
	}
	fmt.Fprintf(&t.rows, "%s\t%s\t%s\t%s\n", step.Actor.Name, cmp.Or(step.Call, step.Effect), count, queue)
	// Rows with long queues would make a whole buffer's worth very large.
	if t.rows.Len() > 1<<20 {
		t.flush()
	}
}

func cells(sem *Sem, scb *SCB) (count, queue string) {
	if scb == nil {
		return "-", display.Queue(nil)
	}
	var names []string
	for _, p := range scb.Queue {
		names = append(names, p.Name)
	}
	if count = fmt.Sprint(scb.Count); scb.Owner != nil {
		count = "owner " + scb.Owner.Name
	} else if sem.Mutex {
		count = "free"
	}
	return count, display.Queue(names)
}

func (t *Table) flush() {
	defer t.rows.Reset()
	if t.rows.Len() == 0 || t.err != nil {
		return
	}
	var text bytes.Buffer
	if t.aligned {
		columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		columns.Write(t.rows.Bytes())
		columns.Flush()
	} else {
		text.Write(bytes.ReplaceAll(t.rows.Bytes(), []byte("\t"), []byte("  ")))
	}
	if !t.midLine {
		_, t.err = text.WriteTo(t.out)
		return
	}
	if t.held == nil {
		if t.held, t.err = os.CreateTemp("", "pvos-table-"); t.err != nil {
			return
		}
		os.Remove(t.held.Name())
	}
	_, t.err = text.WriteTo(t.held)
}

// release prints the rows that waited for the end of a line.
func (t *Table) release() {
	_, seekErr := t.held.Seek(0, io.SeekStart)
	_, copyErr := io.Copy(t.out, t.held)
	t.err = cmp.Or(t.err, seekErr, copyErr, t.held.Close())
	t.held = nil
}

// Write passes the program's own output on.
func (t *Table) Write(p []byte) (int, error) {
	done := 0
	if end := bytes.IndexByte(p, '\n'); end >= 0 && t.held != nil {
		var err error
		if done, err = t.out.Write(p[:end+1]); err != nil {
			return done, err
		}
		t.release()
	}
	if len(p) > 0 {
		t.midLine = p[len(p)-1] != '\n'
	}
	n, err := t.out.Write(p[done:])
	return done + n, err
}

// close prints the rows that are left, and returns the first error in printing.
func (t *Table) close() error {
	if t.held != nil {
		if _, err := t.Write([]byte("\n")); err != nil {
			return err
		}
	}
	return t.err
}
