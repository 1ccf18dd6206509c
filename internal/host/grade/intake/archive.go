package intake

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"

	"pvos/internal/host/fault"
)

// A mount is an archive that is open. Nothing in it reaches the disk under its own
// name: what cannot be read in place is copied to one temporary file that has none.
type mount struct {
	archive *entry
	budget  *budget
	top     []*entry
	folders map[folderKey]*entry
	file    *os.File // the zip, or the files of the tar, end to end
	size    int64
}

type folderKey struct {
	parent *entry
	name   string
}

func (m *mount) close() {
	if m != nil && m.file != nil {
		m.file.Close()
	}
}

// A format is a kind of archive, by the name that a message gives it.
type format string

const (
	zipFormat, tarFormat    format = "zip", "tar"
	gzipFormat, bzip2Format format = "gzip", "bzip2"
	headSize                       = 512
)

// formatOf goes by content, because students rename a file to please a site.
func formatOf(head []byte) format {
	for _, f := range []struct {
		format format
		offset int
		magic  string
	}{
		{tarFormat, 257, "ustar"}, {zipFormat, 0, "PK"}, {gzipFormat, 0, "\x1f\x8b"}, {bzip2Format, 0, "BZh"},
		{"RAR", 0, "Rar!\x1a\x07"}, {"7z", 0, "7z\xbc\xaf\x27\x1c"}, {"xz", 0, "\xfd7zXZ"}, {"Zstandard", 0, "\x28\xb5\x2f\xfd"},
	} {
		if bytes.HasPrefix(head[min(f.offset, len(head)):], []byte(f.magic)) {
			return f.format
		}
	}
	return ""
}

// openArchive lists an archive that lies within so many others.
func openArchive(archive *entry, b *budget, nesting int) (*mount, error) {
	m := &mount{archive: archive, budget: b, folders: map[folderKey]*entry{}}
	if nesting >= maxNesting {
		return nil, m.refuse("lies within %d other archives", nesting)
	}
	head, err := archive.start(headSize)
	if err != nil {
		return nil, err
	}
	switch f := cmp.Or(formatOf(head), zipFormat); f {
	case zipFormat:
		err = m.listZip()
	case tarFormat, gzipFormat, bzip2Format:
		err = m.listTar(f)
	default:
		err = m.refuse("is a %s archive, and only zip and tar (plain, gzip or bzip2) are read", f)
	}
	if m.folders = nil; err != nil {
		m.close()
		return nil, err
	}
	return m, nil
}

func (m *mount) refuse(format string, args ...any) error {
	return m.budget.refuse(zipAgain, "%q "+format, append([]any{m.archive.base()}, args...)...)
}

// blame tells a fault of the host, or one already explained, from damage to the archive.
func (m *mount) blame(err error) error {
	_, system := errors.AsType[*fs.PathError](err)
	_, refused := errors.AsType[refusal](err)
	switch {
	case err == nil || err == io.EOF || refused || isFlaw(err) || fault.Is(err):
		return err
	case system:
		return fault.Wrap(err, "check the disk, and that TMPDIR names a folder with room")
	}
	return m.refuse("is damaged, or was cut short")
}

// keep copies a file to the end of m.file.
func (m *mount) keep(r io.Reader) (*io.SectionReader, error) {
	if m.file == nil {
		file, err := os.CreateTemp("", "pvos-archive-")
		if err != nil {
			return nil, err
		}
		m.file = file
		os.Remove(file.Name())
	}
	n, err := io.Copy(m.file, r)
	m.size += n
	return io.NewSectionReader(m.file, m.size-n, n), err
}

var absolute = regexp.MustCompile(`^(/|[A-Za-z]:/)`)

// add enters a file or folder, and returns it if it is a file and no litter.
func (m *mount) add(stored string, mode fs.FileMode, size int64) (*entry, error) {
	name := strings.ReplaceAll(readable(stored), `\`, "/") // as Windows PowerShell writes it
	if strings.HasSuffix(name, "/") {
		mode = fs.ModeDir
	}
	steps := slices.DeleteFunc(strings.Split(name, "/"), func(step string) bool { return step == "" || step == "." })
	if len(steps) > maxDepth {
		return nil, m.refuse("has more than %d folders within each other", maxDepth)
	}
	if len(steps) > 0 && (absolute.MatchString(name) || slices.Contains(steps, "..")) {
		flaw := m.refuse("reaches outside its folder, to %q", stored)
		m.top = append(m.top, &entry{name: name, parent: m.archive, mode: fs.ModeIrregular, flaw: flaw})
		return nil, nil
	}
	parent, siblings := m.archive, &m.top
	for i, step := range steps {
		if i == len(steps)-1 && !mode.IsDir() {
			e := newEntry(parent, step, mode, size)
			if e.isLitter() && step != ".git" {
				return nil, nil
			}
			*siblings = append(*siblings, e)
			return e, nil
		}
		folder := m.folders[folderKey{parent, step}]
		if folder == nil {
			if len(m.folders) >= int(m.budget.most.entries) {
				return nil, m.refuse("holds more than %d folders", len(m.folders))
			}
			folder = newEntry(parent, step, fs.ModeDir, 0)
			m.folders[folderKey{parent, step}], *siblings = folder, append(*siblings, folder)
		}
		if folder.isLitter() {
			break
		}
		parent, siblings = folder, &folder.children
	}
	return nil, nil
}

// listZip reads only the zip's index. A file is unpacked when it is wanted.
func (m *mount) listZip() error {
	if err := m.fetchZip(); err != nil {
		return m.blame(err)
	}
	index := &indexMeter{mount: m, on: true}
	z, err := zip.NewReader(index, m.size)
	switch index.on = false; {
	case index.over != nil:
		return index.over
	case errors.Is(err, zip.ErrFormat):
		return m.refuse("is not a zip, or was cut short")
	case err != nil && !errors.Is(err, zip.ErrInsecurePath):
		return m.blame(err)
	}
	const bzip2Method = 12
	z.RegisterDecompressor(bzip2Method, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	room := uint64(m.size)
	for _, f := range z.File {
		if f.CompressedSize64 > room {
			return m.refuse("has files that overlap, so it may unpack without end")
		}
		room -= f.CompressedSize64
		e, err := m.add(f.Name, f.Mode(), int64(f.UncompressedSize64))
		if err != nil {
			return err
		} else if e != nil {
			e.open = func() (io.ReadCloser, error) { return m.unzip(f) }
		}
	}
	return nil
}

func (m *mount) fetchZip() (err error) {
	if m.archive.disk != "" {
		m.size = m.archive.size
		m.file, err = os.Open(m.archive.disk)
		return err
	}
	// Package zip gives no more of a file than its header states.
	if err := m.budget.unpack(m.archive.name, m.archive.size); err != nil {
		return err
	}
	r, err := m.archive.reader()
	if err != nil {
		return err
	}
	defer r.Close()
	_, err = m.keep(r)
	return err
}

// An indexMeter stops package zip, which holds all of an index in memory, at one that is too long.
type indexMeter struct {
	*mount
	on   bool
	read int64
	over error
}

func (i *indexMeter) ReadAt(p []byte, offset int64) (int, error) {
	n, err := i.file.ReadAt(p, offset)
	if i.on {
		const record = "PK\x01\x02"
		records := int64(bytes.Count(p[:n], []byte(record)))
		if i.read += int64(n); i.read > usualEntry*i.budget.most.entries {
			records += i.budget.most.entries + 1 // few records, but with names of any length
		}
		i.over = cmp.Or(i.over, i.budget.list(i.archive.base(), records))
	}
	return n, cmp.Or(i.over, err)
}

func (m *mount) unzip(f *zip.File) (io.ReadCloser, error) {
	const encrypted = 1 << 0
	if f.Flags&encrypted != 0 {
		return nil, m.budget.refuse("make a zip with no password", "%q is encrypted", m.archive.base())
	}
	r, err := f.Open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, m.refuse("is compressed by method %d, and only Deflate and bzip2 are read", f.Method)
	} else if err != nil {
		return nil, m.blame(errors.Join(err)) // even io.EOF is damage here
	}
	return unzipping{r, m}, nil
}

type unzipping struct {
	io.ReadCloser
	mount *mount
}

func (u unzipping) Read(p []byte) (int, error) {
	n, err := u.ReadCloser.Read(p)
	return n, u.mount.blame(err)
}

// listTar has to unpack all. It keeps the files that may be wanted.
func (m *mount) listTar(f format) error {
	packed, err := m.archive.reader()
	if err != nil {
		return err
	}
	defer packed.Close()
	var r io.Reader = packed
	switch f {
	case gzipFormat:
		if r, err = gzip.NewReader(r); err != nil {
			return m.blame(errors.Join(err))
		}
	case bzip2Format:
		r = bzip2.NewReader(r)
	}
	name := m.archive.base()
	stream := bufio.NewReader(meter{r, name, m.budget})
	if head, _ := stream.Peek(headSize); formatOf(head) != tarFormat { // one file, as in before.go.gz
		return m.addKept(strings.TrimSuffix(name, path.Ext(name)), 0, 0, stream)
	}
	for files := tar.NewReader(stream); ; {
		h, err := files.Next()
		if err == io.EOF {
			_, err = io.Copy(io.Discard, stream) // the checksum comes last
			return m.blame(err)
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return m.blame(err)
		}
		if h.Size > m.budget.most.unpacked-m.budget.unpacked {
			return m.budget.unpack(name, h.Size)
		}
		mode := h.FileInfo().Mode()
		switch h.Typeflag {
		case tar.TypeXGlobalHeader:
			continue
		case tar.TypeLink:
			mode = fs.ModeSymlink
		}
		// A sparse file is larger than what is read for it, so the stream's meter misses its holes.
		before := m.budget.unpacked
		if err := cmp.Or(m.budget.list(name, 1+int64(len(h.Name))/usualEntry), m.addKept(h.Name, mode, h.Size, files)); err != nil {
			return err
		}
		m.budget.unpacked = max(m.budget.unpacked, before+h.Size)
	}
}

func (m *mount) addKept(name string, mode fs.FileMode, size int64, r io.Reader) error {
	e, err := m.add(name, mode, size)
	if e == nil {
		return err
	}
	if !e.archive && e.name != metadataFile {
		r = io.LimitReader(r, maxText+1)
	}
	kept, err := m.keep(r)
	if err != nil {
		return m.blame(err)
	}
	e.size = max(size, kept.Size())
	e.open = func() (io.ReadCloser, error) { return io.NopCloser(io.NewSectionReader(kept, 0, kept.Size())), nil }
	return nil
}
