package intake

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pvos/internal/host/lab"
)

// A tree is texts by their paths. The text "-> X" makes a symbolic link to X.
type tree map[string]string

const marker = lab.MarkerFile

// The lab's starter, and three different solutions.
const (
	starter = "package buffer\n\ntype Buffer struct{}\n\nfunc Put() {}\n\nfunc Get() {}\n"
	work    = starter + "// work\n"
	other   = starter + "// other\n"
	third   = starter + "// third\n"
)

var buffer = &lab.Lab{Name: "buffer", Source: lab.Files{"starter/buffer.go": []byte(starter)}}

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

func (files tree) tar() string {
	var out strings.Builder
	w := tar.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		w.WriteHeader(&tar.Header{Name: name, Size: int64(len(files[name])), Format: tar.FormatGNU})
		io.WriteString(w, files[name])
	}
	w.Close()
	return out.String()
}

func gzipped(text string) string {
	var out strings.Builder
	w := gzip.NewWriter(&out)
	io.WriteString(w, text)
	w.Close()
	return out.String()
}

func (files tree) under(dir string) tree {
	moved := tree{}
	for name, text := range files {
		moved[dir+"/"+name] = text
	}
	return moved
}

func (files tree) with(more tree) tree {
	all := maps.Clone(files)
	maps.Copy(all, more)
	return all
}

// gather writes the files, and gathers the operands among them.
func gather(t *testing.T, files tree, choice Choice, l *lab.Lab, operands ...string) (*Class, error) {
	t.Chdir(files.write(t))
	class, err := Gather(t.Context(), operands, choice, l)
	if err == nil {
		t.Cleanup(class.Close)
	}
	return class, err
}
