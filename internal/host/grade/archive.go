package grade

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

const zipAgain = "make an ordinary zip of the lab's folder"

// listZip vets all of an archive, and lists it. Nothing is unpacked to disk.
func listZip(archive file) (upload, error) {
	data, err := archive.read()
	if err != nil {
		return nil, err
	}
	u, err := vet(data)
	if err != nil {
		return nil, fmt.Errorf("%q %w", archive.path, err)
	}
	return u, nil
}

func vet(data []byte) (u upload, err error) {
	// First, because package zip would find a zip that lies within a tar.
	if kind := otherArchive(data); kind != "" {
		return nil, fmt.Errorf("is a %s archive, and only zip is read; %s", kind, zipAgain)
	}
	z, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, errors.New("is not a zip, or was cut short; " + zipAgain)
	}
	if len(z.File) > maxEntries {
		return nil, fmt.Errorf("holds more than %d files; hand in only the lab's files", maxEntries)
	}
	room := int64(maxBytes)
	for _, entry := range z.File {
		name := strings.ReplaceAll(entry.Name, `\`, "/") // as Windows PowerShell writes it
		if !isInside(".", name) {
			return nil, fmt.Errorf("reaches outside its folder, to %q; %s", entry.Name, zipAgain)
		}
		if strings.HasSuffix(name, "/") || entry.Mode().IsDir() {
			continue
		}
		size, err := measure(entry, room)
		if err != nil {
			return nil, err
		}
		room -= size
		f := file{path.Clean(name), entry.Mode().Type(), entry.Open}
		if f.mode&fs.ModeSymlink != 0 {
			if target, _ := (file{open: entry.Open}).read(); !isInside(path.Dir(f.path), string(target)) {
				return nil, fmt.Errorf("reaches outside its folder, by the symbolic link %q; hand in the file itself", f.path)
			}
		}
		if !slices.ContainsFunc(strings.Split(f.path, "/"), isLitter) {
			u = append(u, f)
		}
	}
	return u, nil
}

var absolute = regexp.MustCompile(`^(/|[A-Za-z]:/)`)

// isInside reports whether name, taken from the archive's folder dir, stays in the archive.
func isInside(dir, name string) bool {
	return !absolute.MatchString(name) && !strings.HasPrefix(path.Join(dir, name)+"/", "../")
}

// measure unpacks an entry to learn its size, of which its header may lie.
func measure(entry *zip.File, room int64) (int64, error) {
	const encrypted = 1 << 0
	if entry.Flags&encrypted != 0 {
		return 0, errors.New("is encrypted; make a zip with no password")
	}
	var size int64
	r, err := entry.Open()
	if err == nil {
		defer r.Close()
		size, err = io.Copy(io.Discard, io.LimitReader(r, room+1))
	}
	switch {
	case size > room:
		return 0, fmt.Errorf("unpacks to more than %d MiB; hand in only the lab's files", maxBytes>>20)
	case errors.Is(err, zip.ErrAlgorithm):
		return 0, fmt.Errorf("is compressed by method %d, and only Deflate is read; %s", entry.Method, zipAgain)
	case err != nil:
		return 0, fmt.Errorf("is damaged: %q does not have the size or the checksum that the archive states; %s", entry.Name, zipAgain)
	}
	return size, nil
}

// otherArchive goes by content, because students rename a file to please a site.
func otherArchive(data []byte) string {
	for _, format := range []struct {
		name   string
		offset int
		magic  string
	}{
		{"RAR", 0, "Rar!\x1a\x07"}, {"7z", 0, "7z\xbc\xaf\x27\x1c"}, {"tar", 257, "ustar"}, {"gzip or tar.gz", 0, "\x1f\x8b"},
		{"bzip2", 0, "BZh"}, {"tar.xz", 0, "\xfd7zXZ"}, {"Zstandard", 0, "\x28\xb5\x2f\xfd"},
	} {
		if bytes.HasPrefix(data[min(format.offset, len(data)):], []byte(format.magic)) {
			return format.name
		}
	}
	return ""
}
