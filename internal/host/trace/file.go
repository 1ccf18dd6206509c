package trace

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"pvos/internal/host/whole"
)

// FormatVersion is in every trace file.
const FormatVersion = 1

// A format is a kind of trace file.
type format struct {
	opening string // how its files start, whatever their version
	write   func(io.Writer, *Recorder, Run) error
}

var formats = map[string]format{
	".html": {pageOpening, writePage},
	".json": {chromeOpening, writeChrome},
}

// A File is a place where a trace may be saved.
type File struct {
	path   string
	format format
}

// NewFile checks, so that no run is wasted, that a trace can be saved at path.
// It leaves nothing behind.
func NewFile(path string) (*File, error) {
	format, ok := formats[strings.ToLower(filepath.Ext(path))]
	if !ok {
		return nil, fmt.Errorf("cannot tell which kind of trace %q is to be: end the name with .html for a timeline page, or .json for Perfetto", path)
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	f := &File{path, format}
	if err := f.replaceable(); err != nil {
		return nil, err
	}
	onlyTrying := errors.New("only trying")
	if err := whole.Write(filepath.Dir(path), path, func(io.Writer) error { return onlyTrying }); err != onlyTrying {
		return nil, f.cannotWrite(err)
	}
	return f, nil
}

// replaceable returns an error if saving would destroy anything but a trace.
func (f *File) replaceable() error {
	info, err := os.Stat(f.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return f.cannotWrite(err)
	case info.Mode().IsRegular():
		old, err := os.OpenFile(f.path, os.O_RDWR, 0) // a write-protected trace is to be kept
		if err != nil {
			return f.cannotWrite(err)
		}
		defer old.Close()
		opening := make([]byte, len(f.format.opening))
		_, err = io.ReadFull(old, opening)
		if err == io.EOF || bytes.Equal(opening, []byte(f.format.opening)) {
			return nil
		}
	}
	return fmt.Errorf("%q exists and is not a pvos trace, so it is left alone: choose another name, or remove it", f.path)
}

func (f *File) cannotWrite(err error) error {
	return fmt.Errorf("cannot write the trace to %q: %w; choose a path in a folder that exists and that you may write to", f.path, cmp.Or(errors.Unwrap(err), err))
}

// Save writes the steps that r kept. An older trace is replaced whole or not at all.
func (f *File) Save(r *Recorder, run Run) error {
	if err := f.replaceable(); err != nil {
		return err
	}
	err := whole.Write(filepath.Dir(f.path), f.path, func(draft io.Writer) error {
		w := bufio.NewWriter(draft)
		return cmp.Or(f.format.write(w, r, run), w.Flush())
	})
	if err != nil {
		return f.cannotWrite(err)
	}
	return nil
}
