package main

import (
	"bytes"
	"io"
	"regexp"

	"pvos/internal/host/image"
)

// A tracebackWriter passes on the program's standard error, with the user's own
// paths in Go's tracebacks. The image cannot hold them: see image.Sources.
type tracebackWriter struct {
	to      io.Writer
	image   *image.Image
	held    []byte // an unfinished line that may be a traceback's
	midLine bool
}

var tracebackLine = regexp.MustCompile(`^\t+(.+?):\d+(?: |\n)`)

func (w *tracebackWriter) Write(p []byte) (int, error) {
	const longestPath = 4096
	var out []byte
	for piece := range bytes.Lines(p) {
		// Other lines are not held back, so that a prompt shows at once.
		if len(w.held) > 0 || !w.midLine && piece[0] == '\t' {
			w.held = append(w.held, piece...)
		} else {
			out = append(out, piece...)
		}
		if w.midLine = piece[len(piece)-1] != '\n'; !w.midLine || len(w.held) > longestPath {
			out, w.held = append(out, w.rename(w.held)...), nil
		}
	}
	if _, err := w.to.Write(out); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (w *tracebackWriter) rename(line []byte) []byte {
	at := tracebackLine.FindSubmatchIndex(line)
	if at == nil {
		return line
	}
	shown := w.image.File(string(line[at[2]:at[3]])).File
	return bytes.Join([][]byte{line[:at[2]], line[at[3]:]}, []byte(shown))
}

// finish writes what is held back, and ends the line if more is to follow.
func (w *tracebackWriter) finish(more bool) {
	if more && w.midLine {
		w.held = append(w.held, '\n')
	}
	w.to.Write(w.held)
}
