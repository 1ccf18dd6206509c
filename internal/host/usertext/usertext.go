// Package usertext reads text as editors on any system save it.
package usertext

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// Mend is what to do about a file in an encoding that cannot be used.
const Mend = "save it again with the encoding UTF-8"

// Guess returns the file called name as UTF-8, with no byte-order mark and with
// LF at the ends of its lines. It reads UTF-8, UTF-16 and UTF-32, and any other line
// as Windows-1252, the commonest code page, with a note for the user that says so.
func Guess(raw []byte, name string) (text []byte, note string, err error) {
	if raw, err = normalize(raw, name); err != nil || utf8.Valid(raw) {
		return raw, "", err
	}
	for i, line := range bytes.SplitAfter(raw, []byte("\n")) {
		if note == "" && !utf8.Valid(line) {
			note = guessNote(name, i+1)
		}
		text = append(text, guessLine(line)...)
	}
	return text, note, nil
}

func guessLine(line []byte) []byte {
	if !utf8.Valid(line) {
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line)
	}
	return line
}

func guessNote(name string, line int) string {
	return fmt.Sprintf("%s:%d: this line is not UTF-8, so it is read as Windows-1252; if that is wrong, %s", name, line, Mend)
}

// normalize does all but judge the bytes of a file that may be UTF-8.
func normalize(text []byte, name string) (_ []byte, err error) {
	if wide := WideEncoding(text); wide != nil {
		if text, err = wide.NewDecoder().Bytes(text); err != nil {
			return nil, fmt.Errorf("%s: %w; %s", name, err, Mend)
		}
	}
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("%s:%d: this line holds a NUL byte, so the file is not plain text; %s",
			name, 1+bytes.Count(text[:at], []byte("\n")), Mend)
	}
	return text, nil
}

// WideEncoding knows UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by
// the zeros in its first two characters, if those are Latin. It is nil for any other text.
func WideEncoding(raw []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(raw, []byte(mark)) }
	zerosAt := func(i int) bool {
		return len(raw) >= 4 && raw[i] == 0 && raw[i+2] == 0 && raw[1-i] != 0 && raw[3-i] != 0
	}
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe") || zerosAt(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff") || zerosAt(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
