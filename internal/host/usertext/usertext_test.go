package usertext

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryWayOfSavingGivesTheSameText(t *testing.T) {
	const want = "sem café 1\n\nspawn 进程 🙂\n"
	for _, e := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			raw, _ := e.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", end)))
			if got, err := io.ReadAll(NewReader(bytes.NewReader(raw), "f", func(note string) { t.Error(note) })); string(got) != want || err != nil {
				t.Errorf("NewReader, %v, %q: got %q, %v", e, end, got, err)
			}
			if got, note, err := Guess(raw, "f"); string(got) != want || note != "" || err != nil {
				t.Errorf("Guess, %v, %q: got %q, %q, %v", e, end, got, note, err)
			}
		}
	}
}

func TestLegacyCodePageIsNeverSilent(t *testing.T) {
	raw := []byte("naïve\rcaf\xe9\r")
	if got, note, err := Guess(raw, "f"); string(got) != "naïve\ncafé\n" || !strings.HasPrefix(note, "f:2: ") || err != nil {
		t.Errorf("Guess: got %q, %q, %v", got, note, err)
	}
}

// A reader that waited to see whether LF follows would deadlock here.
func TestReaderGivesEachLineAsItComes(t *testing.T) {
	from, to := io.Pipe()
	var notes []string
	r := NewReader(from, "f", func(note string) { notes = append(notes, note) })
	for _, c := range [][2]string{{"ps\r", "ps\n"}, {"\n\xe9\r", "é\n"}, {"\xfc\n", "ü\n"}} {
		go io.WriteString(to, c[0])
		got := make([]byte, 10)
		if n, err := r.Read(got); string(got[:n]) != c[1] {
			t.Errorf("of %q: got %q, %v", c[0], got[:n], err)
		}
	}
	if len(notes) != 1 || !strings.HasPrefix(notes[0], "f:2: ") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestBinaryIsRefused(t *testing.T) {
	if _, _, err := Guess([]byte("PK\x03\x04\n\x00\x00"), "f"); err == nil || !strings.HasPrefix(err.Error(), "f:2: ") {
		t.Errorf("got %v", err)
	}
}
