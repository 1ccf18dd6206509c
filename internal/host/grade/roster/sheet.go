package roster

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"pvos/internal/host/usertext"
)

// A sheet is a CSV file that remembers where each cell lies, so that some can be
// changed and every other byte kept. Package csv would quote and end lines its own way.
type sheet struct {
	text      []byte // as in the file, unless that is UTF-16 or UTF-32
	encoding  encoding.Encoding
	separator byte
	rows      []row
}

type row struct {
	line  int
	cells []cell
}

type cell struct {
	start, end int
	value      string // in UTF-8, without quotes and outer space
}

// A column is an index into a row's cells, or none.
type column int

const none column = -1

func (r row) at(c column) string {
	if c == none || int(c) >= len(r.cells) {
		return ""
	}
	return r.cells[c].value
}

// decode leaves a code page as it is: in all of them, ASCII's separators are themselves.
func decode(raw []byte) (*sheet, error) {
	if bytes.HasPrefix(raw, []byte("PK\x03\x04")) || bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")) {
		return nil, errors.New("it is a workbook or a zip; export the gradebook as CSV, or save it as CSV UTF-8")
	}
	s := &sheet{encoding: cmp.Or(usertext.WideEncoding(raw), encoding.Nop)} // a byte-order mark stays in the text, and is written again
	s.text, _ = s.encoding.NewDecoder().Bytes(raw)
	if again, _ := s.encoding.NewEncoder().Bytes(s.text); !bytes.Equal(again, raw) || bytes.IndexByte(s.text, 0) >= 0 {
		return nil, errors.New("it is not text in UTF-8, UTF-16 or a code page; export it again as CSV")
	}
	return s, nil
}

// split reads the rows. Those before an error are good.
func (s *sheet) split(separator byte) error {
	s.separator, s.rows = separator, nil
	text := s.text
	i := len(text) - len(bytes.TrimPrefix(text, []byte("\ufeff")))
	for line := 1; i < len(text); line++ {
		r := row{line: line}
		for more := true; more; i++ {
			start := i
			for i < len(text) && text[i] == ' ' {
				i++
			}
			var value []byte
			for quoted := i < len(text) && text[i] == '"'; quoted; {
				n := bytes.IndexByte(text[i+1:], '"')
				if n < 0 {
					return fmt.Errorf("line %d has a quote that is never closed; export it again", line)
				}
				value, i = append(value, text[i+1:i+1+n]...), i+n+2
				if quoted = i < len(text) && text[i] == '"'; quoted {
					value = append(value, '"')
				}
			}
			line += bytes.Count(value, []byte("\n"))
			for ; i < len(text) && text[i] != separator && text[i] != '\r' && text[i] != '\n'; i++ {
				value = append(value, text[i])
			}
			if !utf8.Valid(value) {
				value, _ = charmap.Windows1252.NewDecoder().Bytes(value)
			}
			r.cells = append(r.cells, cell{start, i, strings.Join(strings.Fields(string(value)), " ")})
			if more = i < len(text) && text[i] == separator; bytes.HasPrefix(text[i:], []byte("\r\n")) {
				i++
			}
		}
		s.rows = append(s.rows, r)
	}
	return nil
}

// An edit is a new value for one row's cell.
type edit struct {
	row   row
	value string
}

// with returns the file with the edits made in one column.
func (s *sheet) with(c column, edits []edit) []byte {
	slices.SortFunc(edits, func(a, b edit) int { return cmp.Compare(a.row.line, b.row.line) })
	var out []byte
	done := 0
	for _, e := range edits {
		old := e.row.cells[min(int(c), len(e.row.cells)-1)]
		lacking := max(0, int(c)+1-len(e.row.cells)) // Excel leaves out empty cells at a row's end
		if lacking > 0 {
			old.start = old.end
		}
		if bytes.HasPrefix(s.text[old.start:old.end], []byte(`"`)) || strings.IndexByte(e.value, s.separator) >= 0 {
			e.value = `"` + e.value + `"`
		}
		out = append(out, s.text[done:old.start]...)
		out = append(append(out, bytes.Repeat([]byte{s.separator}, lacking)...), e.value...)
		done = old.end
	}
	out, _ = s.encoding.NewEncoder().Bytes(append(out, s.text[done:]...)) // decode has tried it
	return out
}
