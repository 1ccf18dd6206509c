package intake

import (
	"archive/tar"
	"archive/zip"
	"encoding/binary"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"pvos/internal/host/lab"
)

// handedIn returns the work of the only submission in files.
func handedIn(t *testing.T, l *lab.Lab, files tree) (Work, error) {
	operand, _, _ := strings.Cut(slices.Collect(maps.Keys(files))[0], "/")
	class, err := gather(t, files, AsSubmission, l, operand)
	must(t, err)
	return class.Submissions[0].Work()
}

func TestFindsTheWork(t *testing.T) {
	cases := map[string]tree{
		"extra levels": {"s/my lab/Zoë/buffer.go": work},
		"lone file":    {"doe.go": work},
		"capitals":     {"s.ZIP": tree{"Buffer.GO": work}.zip()},
		"macOS":        {"s.zip": tree{"a/": "", "a/buffer.go": work, "__MACOSX/a/buffer.go": other, "a/._buffer.go": other}.zip()},
		"PowerShell":   {"s.zip": tree{`a\`: "", `a\buffer.go`: work}.zip()},
		"code page":    {"s.zip": tree{"Zo\x89/buffer.go": work}.zip()},
		"dot slash":    {"s.zip": tree{"./buffer.go": work}.zip()},
		"tar":          {"s.tar": tree{"Zo\x89/lab.zip": tree{"buffer.go": work}.zip()}.tar()},
		"false name":   {"s.zip": gzipped(tree{"buffer.go": work}.tar())},
		"gzip":         {"s/buffer.go.gz": gzipped(work)},
		"hidden":       {"s/.lab/buffer.go": work},
		"two zips":     {"s/a.zip": tree{"essay.pdf": ""}.zip(), "s/b.zip": tree{"c.zip": tree{"buffer.go": work}.zip()}.zip()},
		"equal copies": {"s/buffer.go": work, "s/old/buffer.go": "\ufeff" + strings.ReplaceAll(work, "\n", "\r\n")},
		"starter":      {"s/buffer.go": starter, "s/" + marker: "", "s/mine.go": work},
		"litter":       {"s/buffer.go": work, "s/.git/buffer.go": other, "s/_pvos/buffer.go": other, "s/.#buffer.go": "-> me@host"},
	}
	for _, name := range []string{"buffer (1).go", "buffer(2).go", "buffer-1.go", "buffer.go.txt", "buffer.go-1.txt", "Copy of buffer.go",
		"buffer - Copy.go", "buffer.go.go", "buffer.txt", "buffer", "doe_lab3.go"} {
		cases[name] = tree{"s/" + name: work, "s/check/main.go": "package main\nfunc main() {}"}
	}
	for name, files := range cases {
		if w, err := handedIn(t, buffer, files); string(w.Files["buffer.go"]) != work || len(w.Files) != 1 || w.Remarks != nil {
			t.Errorf("%s: got %q, %v", name, w.Files, err)
		}
	}
}

func TestFindsAKernelsFile(t *testing.T) {
	l, err := lab.Find("spinlock")
	must(t, err)
	name := l.HandIn()[0]
	text := string(l.Starter()[name]) + "// work\n"
	for _, files := range []tree{{"s/spinlock.go": text}, {"s/" + name: text, "s/sys/spinlock.go": other}} {
		if w, err := handedIn(t, l, files); string(w.Files[name]) != text || w.Remarks != nil {
			t.Errorf("got %q and %q, %v", w.Paths, w.Remarks, err)
		}
	}
}

func TestSaysWhichOfTwoFiles(t *testing.T) {
	for remark, files := range map[string]tree{
		`graded "buffer (1).go", not "buffer.go"`:          {"s/buffer.go": other, "s/buffer (1).go": work},
		`graded "buffer (10).go", not "buffer (9).go"`:     {"s/buffer (9).go": other, "s/buffer (10).go": work},
		`graded "final.zip/buffer.go", not "buffer.go"`:    {"s/buffer.go": other, "s/final.zip": tree{"buffer.go": work}.zip()},
		`graded "buffer.go", not "old.zip/buffer.go"`:      {"s/buffer.go": work, "s/old.zip": tree{"buffer.go": other}.zip()},
		`graded "a/buffer.go", not "a/buffer (1).go"`:      {"s/a/buffer.go": work, "s/a/" + marker: "", "s/a/buffer (1).go": other},
		`graded "buffer.go", not "mine.go"`:                {"s/buffer.go": work, "s/mine.go": other},
		`not all was read: "more.rar" is a RAR archive`:    {"s/buffer.go": work, "s/more.rar": "Rar!\x1a\x07"},
		`not all was read: "more.zip" lies within 8 other`: {"s/buffer.go": work, "s/more.zip": nested("more.zip", 1, 9)},
	} {
		if w, err := handedIn(t, buffer, files); string(w.Files["buffer.go"]) != work || !strings.Contains(strings.Join(w.Remarks, ""), remark) {
			t.Errorf("want %s, got %q and %q, %v", remark, w.Paths, w.Remarks, err)
		}
	}
}

func TestTakesHelpers(t *testing.T) {
	const first, second = "package buffer\ntype Buffer struct{}\n", "package buffer\nfunc Put() {}\nfunc Get() {}\n"
	w, err := handedIn(t, buffer, tree{"s/buffer.go": first, "s/rest (1).go": second, "s/main.go": "package main", "s/far/x.go": "package buffer"})
	if len(w.Files) != 2 || string(w.Files["buffer.go"]) != first || string(w.Files["rest.go"]) != second {
		t.Errorf("got %q, %v", w.Files, err)
	}
}

// nested returns zips within zips, so many side by side at each level.
func nested(name string, width, depth int) string {
	text := ""
	for range depth {
		files := tree{}
		for i := range width {
			files[strings.Repeat("x", i)+name] = text
		}
		text = files.zip()
	}
	return text
}

// overlapping returns a zip whose index lists the same bytes many times.
func overlapping() string {
	z := tree{"buffer.go": work}.zip()
	index, end := strings.Index(z, "PK\x01\x02"), strings.Index(z, "PK\x05\x06")
	const times = 100
	tail := []byte(z[end:])
	binary.LittleEndian.PutUint16(tail[8:], times)
	binary.LittleEndian.PutUint16(tail[10:], times)
	binary.LittleEndian.PutUint32(tail[12:], uint32(times*(end-index)))
	return z[:index] + strings.Repeat(z[index:end], times) + string(tail)
}

func TestGivesNoScoreForWhatItCannotRead(t *testing.T) {
	outside := tree{"buffer.go": work, "lab.zip": tree{"buffer.go": work}.zip()}.write(t)
	good, zeros := tree{"buffer.go": work}.zip(), strings.Repeat("\x00", maxText+1)
	crowd := tree{}
	for i := range maxEntries + 1 {
		crowd[string(rune(0x10000+i))+"/"] = ""
	}
	var huge strings.Builder
	tar.NewWriter(&huge).WriteHeader(&tar.Header{Name: "x", Size: 1 << 40})
	for _, c := range []struct {
		cause string
		files tree
	}{
		{"is a symbolic link", tree{"s/buffer.go": "-> " + outside + "/buffer.go"}},
		{"no symbolic link is followed", tree{"s/lab.zip": "-> " + outside + "/lab.zip"}},
		{"is a symbolic link", tree{"s.zip": tree{"buffer.go": "-> real", "real": work}.zip()}},
		{"no symbolic link is followed", tree{"s/lab": "-> " + outside}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, "a/../../x": ""}.zip()}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, `..\x`: ""}.zip()}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, `C:\x`: ""}.zip()}},
		{"reaches outside", tree{"s.tar": tree{"buffer.go": work, "/x": ""}.tar()}},
		{"larger than 1 MiB", tree{"s.zip": tree{"buffer.go": zeros}.zip()}},
		{"is damaged", tree{"s.zip": rawZip(zip.FileHeader{Method: zip.Deflate, UncompressedSize64: 10}, zeros)}},
		{"is damaged", tree{"s/lab.tgz": "\x1f\x8b\x08"}},
		{"unpacks to more than 256 MiB", tree{"s.tar.gz": gzipped(huge.String())}},
		{"unpacks to more than 256 MiB", tree{"s.tar.gz": gzipped(tree{"a": ""}.tar()) + strings.Repeat(gzipped(zeros), 256)}},
		{"unpacks to more than 256 MiB", tree{"s.zip": nested("a.zip", 16, 6)}},
		{"overlap", tree{"s.zip": overlapping()}},
		{"more than 20000 files", tree{"s.zip": crowd.zip()}},
		{"more than 20000 files", tree{"s.tar": crowd.tar()}},
		{"more than 64 folders", tree{"s.zip": tree{strings.Repeat("a/", 9999) + "buffer.go": work}.zip()}},
		{"encrypted", tree{"s.zip": rawZip(zip.FileHeader{Method: zip.Deflate, Flags: 1}, work)}},
		{"method 9", tree{"s.zip": rawZip(zip.FileHeader{Method: 9}, work)}},
		{"cut short", tree{"s.zip": good[:len(good)/2]}},
		{"is a RAR archive", tree{"s.zip": "Rar!\x1a\x07\x01\x00"}},
		{"is a 7z archive", tree{"s/buffer.go": starter, "s/mine.7z": "7z\xbc\xaf\x27\x1c"}},
	} {
		if w, err := handedIn(t, buffer, c.files); !isFlaw(err) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("want %q, got %q, %v", c.cause, w.Paths, err)
		}
	}
}

func TestNamesWhatIsMissing(t *testing.T) {
	for cause, files := range map[string]tree{
		"the submission is empty": {"s/.DS_Store": ""},
		`has "buffer.pdf"`:        {"s/buffer.pdf": work, "s/notes.txt": ""},
		`has "atm.go"`:            {"s/atm.go": "package atm"},
	} {
		_, err := handedIn(t, buffer, files)
		if missing, _ := errors.AsType[Missing](err); !strings.Contains(string(missing), cause) {
			t.Errorf("want %q, got %v", cause, err)
		}
	}
}

func TestBlamesNoStudentForTheHostOrTheDownload(t *testing.T) {
	inner := tree{"buffer.go": work}.zip()
	files := tree{"a_1_101_buffer.go": work, "b_2_102_lab.zip": inner}
	damaged := []byte(files.zip())
	damaged[len("PK\x03\x04")+26+len("a_1_101_buffer.go")+9] ^= 0xff
	class, err := gather(t, tree{"in.zip": string(damaged)}, ByLooks, buffer, "in.zip")
	must(t, err)
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "none"))
	for _, s := range class.Submissions {
		_, err := s.Work()
		if _, missing := errors.AsType[Missing](err); err == nil || missing || isFlaw(err) {
			t.Errorf("%s: got %#v", s.Name, err)
		}
	}
}

func TestOpensNoPipe(t *testing.T) {
	dir := tree{marker: markerOf("buffer")}.write(t)
	must(t, syscall.Mkfifo(filepath.Join(dir, "buffer.go"), 0o666))
	class, err := Gather(t.Context(), []string{dir}, ByLooks, nil)
	must(t, err)
	if _, err := class.Submissions[0].Work(); err == nil || !strings.Contains(err.Error(), "not an ordinary file") {
		t.Fatal(err)
	}
}
