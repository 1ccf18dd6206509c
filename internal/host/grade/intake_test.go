package grade

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/flate"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"pvos/internal/host/lab"
)

// A tree is texts by their paths. The text "-> X" makes a symbolic link to X.
type tree map[string]string

const (
	work, other = "the student's work", "some other text"
	marker      = lab.MarkerFile
)

func markerOf(name string) string { return `{"format": 1, "lab": "` + name + `"}` }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (files tree) write(t *testing.T) string {
	dir := filepath.Join(t.TempDir(), "class")
	for name, text := range files {
		path := filepath.Join(dir, name)
		must(t, os.MkdirAll(filepath.Dir(path), 0o777))
		if target, ok := strings.CutPrefix(text, "-> "); ok {
			must(t, os.Symlink(target, path))
		} else {
			must(t, os.WriteFile(path, []byte(text), 0o666))
		}
	}
	return dir
}

func (files tree) zip() string {
	var out strings.Builder
	z := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate}
		text, isLink := strings.CutPrefix(files[name], "-> ")
		if isLink {
			header.SetMode(fs.ModeSymlink | 0o777)
		}
		w, _ := z.CreateHeader(header)
		io.WriteString(w, text)
	}
	z.Close()
	return out.String()
}

// rawZip holds text as buffer.go, whatever the header says of it.
func rawZip(header zip.FileHeader, text string) string {
	var out strings.Builder
	var packed bytes.Buffer
	deflater, _ := flate.NewWriter(&packed, flate.BestSpeed)
	io.WriteString(deflater, text)
	deflater.Close()
	header.Name, header.CompressedSize64 = "buffer.go", uint64(packed.Len())
	z := zip.NewWriter(&out)
	w, _ := z.CreateRaw(&header)
	packed.WriteTo(w)
	z.Close()
	return out.String()
}

func tarOf(name, text string) string {
	var out strings.Builder
	w := tar.NewWriter(&out)
	w.WriteHeader(&tar.Header{Name: name, Size: int64(len(text))})
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

// handedIn returns the text that would be graded of the only submission in files.
func handedIn(t *testing.T, labName string, files tree) (string, error) {
	l, err := lab.Find(labName)
	must(t, err)
	paths, _ := filepath.Glob(filepath.Join(files.write(t), "*"))
	class, err := Gather(paths, true, l)
	must(t, err)
	found, err := class[0].files()
	return string(found[l.HandIn()[0]]), err
}

func TestFindsTheWork(t *testing.T) {
	for name, files := range map[string]tree{
		"folder":       {"s/buffer.go": work},
		"extra levels": {"s/my lab/Zoë/buffer.go": work},
		"lone file":    {"doe_123_buffer-1.go": work},
		"capitals":     {"s.ZIP": tree{"Buffer.GO": work}.zip()},
		"macOS":        {"s.zip": tree{"a/": "", "a/buffer.go": work, "__MACOSX/a/buffer.go": other, "a/._buffer.go": other}.zip()},
		"PowerShell":   {"s.zip": tree{`a\`: "", `a\buffer.go`: work}.zip()},
		"code page":    {"s.zip": tree{"Zo\x89/buffer.go": work}.zip()},
		"dot slash":    {"s.zip": tree{"./buffer.go": work}.zip()},
		"wrapped zip":  {"s/lab.zip": tree{"buffer.go": work}.zip(), "s/comments.txt": other},
		"zip in zip":   {"s.zip": tree{"lab.zip": tree{"buffer.go": work}.zip()}.zip()},
		"old zip":      {"s/buffer.go": work, "s/old.zip": tree{"buffer.go": other}.zip()},
		"equal copies": {"s/buffer.go": work, "s/copy/buffer.go": work},
		"backup":       {"s/a/buffer.go": work, "s/a/" + marker: "", "s/a/old/buffer.go": other},
		"litter":       {"s/buffer.go": work, "s/.git/buffer.go": other, "s/_pvos/buffer.go": other, "s/.#buffer.go": "-> me@host"},
	} {
		if text, err := handedIn(t, "buffer", files); text != work {
			t.Errorf("%s: got %q, %v", name, text, err)
		}
	}
	for name, files := range map[string]tree{
		"flat":     {"s/spinlock.go": work},
		"namesake": {"s/arch/riscv64/spinlock.go": work, "s/sys/spinlock.go": other},
	} {
		if text, err := handedIn(t, "spinlock", files); text != work {
			t.Errorf("%s: got %q, %v", name, text, err)
		}
	}
}

func TestNamesTheCause(t *testing.T) {
	outside := tree{"buffer.go": work, "lab.zip": tree{"buffer.go": work}.zip()}.write(t)
	half := strings.Repeat("0", maxBytes/2+1)
	good := tree{"buffer.go": work}.zip()
	crowd := tree{}
	for i := range maxEntries + 1 {
		crowd[string(rune(0x10000+i))+"/"] = ""
	}
	for _, c := range []struct {
		cause string
		files tree
	}{
		{"the submission is empty", tree{"s/.DS_Store": ""}},
		{`has "buffer.go.txt"; the file`, tree{"s/buffer.go.txt": work, "s/notes.txt": ""}},
		{`has "essay.pdf"`, tree{"essay.pdf": ""}},
		{`2 files could be buffer.go, and they differ ("a/buffer.go", "b/buffer.go")`, tree{"s/a/buffer.go": work, "s/b/buffer.go": other}},
		{"2 archives", tree{"s/a.zip": good, "s/b.zip": good}},
		{"within another", tree{"s.zip": tree{"a.zip": tree{"b.zip": good}.zip()}.zip()}},
		{"is a symbolic link", tree{"s/buffer.go": "-> " + outside + "/buffer.go"}},
		{"is a symbolic link", tree{"s/lab.zip": "-> " + outside + "/lab.zip"}},
		{"is a symbolic link", tree{"s.zip": tree{"buffer.go": "-> real", "real": work}.zip()}},
		{"no symbolic link is followed", tree{"s/lab": "-> " + outside}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, "a/link": "-> ../.."}.zip()}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, "a/../../x": ""}.zip()}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, `..\x`: ""}.zip()}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, "/x": ""}.zip()}},
		{"reaches outside", tree{"s.zip": tree{"buffer.go": work, `C:\x`: ""}.zip()}},
		{"unpacks to more than 64 MiB", tree{"s.zip": tree{"buffer.go": work, "a": half, ".b": half}.zip()}},
		{"does not have the size", tree{"s.zip": rawZip(zip.FileHeader{Method: zip.Deflate, UncompressedSize64: 10}, half)}},
		{"more than 20000 files", tree{"s.zip": crowd.zip()}},
		{"encrypted", tree{"s.zip": rawZip(zip.FileHeader{Method: zip.Deflate, Flags: 1}, work)}},
		{"method 9", tree{"s.zip": rawZip(zip.FileHeader{Method: 9}, work)}},
		{"cut short", tree{"s.zip": good[:len(good)/2]}},
		{"is a RAR archive", tree{"s.zip": "Rar!\x1a\x07\x01\x00"}},
		{"is a 7z archive", tree{"s.7z": "7z\xbc\xaf\x27\x1c"}},
		{"is a tar archive", tree{"s.tar": tarOf("lab.zip", good)}},
		{"tar.gz archive", tree{"s/lab.tgz": "\x1f\x8b\x08"}},
	} {
		if text, err := handedIn(t, "buffer", c.files); err == nil || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("want %q, got %q, %v", c.cause, text, err)
		}
	}
}

func TestOpensNoPipe(t *testing.T) {
	dir := tree{marker: markerOf("buffer")}.write(t)
	must(t, syscall.Mkfifo(filepath.Join(dir, "buffer.go"), 0o666))
	class, err := Gather([]string{dir}, false, nil)
	must(t, err)
	if _, err := class[0].files(); err == nil || !strings.Contains(err.Error(), "not an ordinary file") {
		t.Fatal(err)
	}
}

func TestGather(t *testing.T) {
	for _, c := range []struct {
		files    tree
		operands string
		want     string // each submission's name and lab, or the error
	}{
		{tree{"atm.go": "", "notes/a.txt": "", "old/atm.go": ""}, ".", "class:atm"},
		{tree{marker: markerOf("atm"), "a/atm.go": "", "b/atm.go": ""}, ".", "class:atm"},
		{tree{"sem/wait.go": ""}, ".", "class/sem:wait"},
		{tree{"ann/atm.go": "", "bo.rar": "", "cy.pdf": "", ".DS_Store": "", "__MACOSX/x": ""}, ".", "ann:atm bo:atm cy.pdf:atm"},
		{tree{"ann/atm.go": "", "bo/atm.go": "", "atm.go": ""}, ".", "ann:atm atm:atm bo:atm"},
		{tree{"ann/atm.go": "", "ann.zip": "", "Zoe\u0308/x": "", "a\nb/x": ""}, ".", `Zoë:atm "a\nb":atm ann:atm ann#2:atm`},
		{tree{"ann/lab/atm.go": "", "bo/atm.go": ""}, "ann bo bo/", "ann:atm bo:atm"},
		{tree{"x/ann/atm.go": "", "x/bo/atm.go": "", "cy/atm.go": ""}, "x cy", "x/ann:atm x/bo:atm cy:atm"},
		{tree{"a/atm.go": "", "b/atm.go": "", "grades/" + GradebookFile: gradebookStart}, ".", "a:atm b:atm"},
		{tree{"a/" + marker: markerOf("wait"), "a/policy.go": "", "b/atm.go": "", "c/atm.go": "", "d/x": ""}, ".", "a:wait b:atm c:atm d:atm"},
		{tree{"a/x": "", "b/atm.go": "", "b/buffer.go": ""}, ".", "name it with -lab"},
		{tree{marker: `{"format": 99}`}, ".", "install a newer pvos"},
		{tree{".DS_Store": ""}, ".", "holds no submission"},
		{tree{"a/atm.go": ""}, "a b", `"b" cannot be read: no such file`},
	} {
		t.Chdir(c.files.write(t))
		class, err := Gather(strings.Fields(c.operands), false, nil)
		if err != nil {
			if !strings.Contains(err.Error(), c.want) {
				t.Errorf("%q: want %s, got %v", c.files, c.want, err)
			}
			continue
		}
		var got []string
		for _, s := range class {
			got = append(got, s.Name+":"+s.Lab.Name)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%q: want %s, got %s", c.files, c.want, got)
		}
	}
}
