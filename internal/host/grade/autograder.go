package grade

import (
	"archive/zip"
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"slices"

	"pvos/internal/host/build"
	"pvos/internal/host/lab"
)

var (
	//go:embed gradescope/setup.sh
	setupScript []byte
	//go:embed gradescope/borrow.sh
	borrowScript []byte
	//go:embed gradescope/run_autograder
	runScript []byte
)

// WriteAutograder writes, to a new file, the zip that has Gradescope grade l
// with the given release of Go, and the private seed if that is not empty.
//
// The zip holds pvos as source, which setup.sh builds. So it works
// whatever machine makes it, and whatever machine runs it.
func WriteAutograder(path string, l *lab.Lab, goRelease, seed string) error {
	files := map[string][]byte{
		"setup.sh": setupScript, "borrow.sh": borrowScript, "run_autograder": runScript,
		"go-release": []byte(goRelease + "\n"), "seed": []byte(seed),
	}
	for name, text := range l.Source {
		files["lab/"+name] = text
	}
	for name, text := range build.CommandSources() {
		files["pvos/"+name] = text
	}
	var archive bytes.Buffer
	z := zip.NewWriter(&archive)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		header := &zip.FileHeader{Name: name, Method: zip.Deflate}
		header.SetMode(0o644)
		if bytes.HasPrefix(files[name], []byte("#!")) {
			header.SetMode(0o755)
		}
		w, err := z.CreateHeader(header)
		if err != nil {
			return err
		}
		w.Write(files[name])
	}
	z.Close()

	out, err := createNew(path)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%q exists, so it stays as it is; remove it, or name a new file with -o", path)
	} else if err != nil {
		return err
	}
	_, err = archive.WriteTo(out)
	if err = errors.Join(err, out.Close()); err != nil {
		os.Remove(path)
	}
	return err
}
