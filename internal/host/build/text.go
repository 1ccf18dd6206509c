package build

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"unicode/utf8"

	"pvos/internal/host/fault"
	"pvos/internal/host/usertext"
)

var byteOrderMark = []byte("\ufeff")

// readSource reads a text file of the user's, without its byte-order mark.
func readSource(path, shown string) ([]byte, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, readError(shown, err)
	}
	return decodeSource(text, shown)
}

func readError(shown string, err error) error {
	return fault.Wrap(fmt.Errorf("cannot read %q: %w", shown, errors.Unwrap(err)), "See that the file is there, and that you may read it")
}

// decodeSource refuses the forms of text of which the compiler would name only
// a symptom.
func decodeSource(text []byte, shown string) ([]byte, error) {
	if usertext.WideEncoding(text) != nil {
		return nil, sourceError(Position{File: shown}, "%q is saved as UTF-16, and Go reads only UTF-8; %s", shown, usertext.Mend)
	}
	lines := bytes.Split(text, []byte("\n"))
	for i, line := range lines {
		if !utf8.Valid(line) {
			return nil, sourceError(Position{shown, i + 1}, "%s:%d: this line is not UTF-8, which is all that Go reads; %s", shown, i+1, usertext.Mend)
		}
	}
	if len(lines) == 1 && bytes.Count(text, []byte("\r")) > 1 {
		return nil, sourceError(Position{File: shown}, "%q ends its lines with CR alone; save it again with LF or CRLF", shown)
	}
	return bytes.TrimPrefix(text, byteOrderMark), nil
}

// canonical undoes what an editor on Windows does to a source file.
func canonical(text []byte) []byte {
	return bytes.ReplaceAll(bytes.TrimPrefix(text, byteOrderMark), []byte("\r\n"), []byte("\n"))
}
