package usertext

import (
	"bufio"
	"bytes"
	"io"
	"unicode/utf8"
)

// NewReader is Guess for text that arrives a line at a time, as from a pipe: it
// never waits for more than the line that it is to return. It calls note at most once.
func NewReader(raw io.Reader, name string, note func(string)) io.Reader {
	return &reader{in: bufio.NewReader(raw), name: name, note: note}
}

type reader struct {
	in      *bufio.Reader
	name    string
	note    func(string) // nil once it has been called
	lines   int
	afterCR bool
	line    []byte // what is left of it
}

func (r *reader) Read(p []byte) (n int, err error) {
	if len(r.line) == 0 {
		if err = r.nextLine(); len(r.line) == 0 {
			return 0, err
		}
	}
	n = copy(p, r.line)
	r.line = r.line[n:]
	return n, nil
}

func (r *reader) nextLine() (err error) {
	if r.lines == 0 {
		r.in.Peek(2)
		start, _ := r.in.Peek(r.in.Buffered())
		if wide := WideEncoding(start); wide != nil {
			r.in = bufio.NewReader(wide.NewDecoder().Reader(r.in))
		}
	}
	for !bytes.HasSuffix(r.line, []byte("\n")) {
		var b byte
		if b, err = r.in.ReadByte(); err != nil {
			break
		}
		if b == '\r' {
			r.line = append(r.line, '\n')
		} else if b != '\n' || !r.afterCR {
			r.line = append(r.line, b)
		}
		r.afterCR = b == '\r'
	}
	if r.lines++; r.lines == 1 {
		r.line = bytes.TrimPrefix(r.line, []byte(byteOrderMark))
	}
	if !utf8.Valid(r.line) && r.note != nil {
		r.note(guessNote(r.name, r.lines))
		r.note = nil
	}
	r.line = guessLine(r.line)
	return err
}
