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

const (
	byteOrderMark = "\ufeff"
	mend          = "save it again with the encoding UTF-8"
)

// Decode returns the file called name as UTF-8, with no byte-order mark and with
// LF at the ends of its lines. It reads UTF-8, UTF-16 and UTF-32. A legacy code
// page, which does not say which one it is, is refused with its first line.
func Decode(raw []byte, name string) ([]byte, error) {
	text, err := normalize(raw, name)
	if err != nil {
		return nil, err
	}
	if line, b := firstLegacy(text); line > 0 {
		return nil, fmt.Errorf("%s:%d: this line is not UTF-8 (byte %#x, which is %q in Windows-1252); %s",
			name, line, b, charmap.Windows1252.DecodeByte(b), mend)
	}
	return text, nil
}

// Guess is Decode, but reads each line that is not UTF-8 as Windows-1252, the
// commonest code page. It then returns a note for the user that says so.
func Guess(raw []byte, name string) (text []byte, note string, err error) {
	if raw, err = normalize(raw, name); err != nil {
		return nil, "", err
	}
	first, _ := firstLegacy(raw)
	if first == 0 {
		return raw, "", nil
	}
	for line := range bytes.Lines(raw) {
		text = append(text, guessLine(line)...)
	}
	return text, guessNote(name, first), nil
}

func guessLine(line []byte) []byte {
	if !utf8.Valid(line) {
		line, _ = charmap.Windows1252.NewDecoder().Bytes(line)
	}
	return line
}

func guessNote(name string, line int) string {
	return fmt.Sprintf("%s:%d: this line is not UTF-8, so it is read as Windows-1252; if that is wrong, %s", name, line, mend)
}

// normalize does all but judge the bytes of a file that may be UTF-8.
func normalize(text []byte, name string) (_ []byte, err error) {
	if wide := wideEncoding(text); wide != nil {
		if text, err = wide.NewDecoder().Bytes(text); err != nil {
			return nil, fmt.Errorf("%s: %w; %s", name, err, mend)
		}
	}
	text = bytes.TrimPrefix(text, []byte(byteOrderMark))
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	text = bytes.ReplaceAll(text, []byte("\r"), []byte("\n"))
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("%s:%d: this line holds a NUL byte, so the file is not plain text; %s",
			name, 1+bytes.Count(text[:at], []byte("\n")), mend)
	}
	return text, nil
}

// wideEncoding knows UTF-16 and UTF-32 by a byte-order mark, and UTF-16 also by
// the zeros in its first two characters, if those are Latin.
func wideEncoding(raw []byte) encoding.Encoding {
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

// firstLegacy returns the first byte that is not UTF-8 and its line, or line 0.
func firstLegacy(text []byte) (line int, b byte) {
	for line = 1; len(text) > 0; {
		r, size := utf8.DecodeRune(text)
		if r == utf8.RuneError && size == 1 {
			return line, text[0]
		}
		if r == '\n' {
			line++
		}
		text = text[size:]
	}
	return 0, 0
}
