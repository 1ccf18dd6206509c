package build

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"golang.org/x/mod/modfile"

	"pvos"
)

const (
	pvosModule = "pvos"

	// TamaGo imports this package of its compiler fork. go:embed cannot reach
	// the module that stands in for it, so it is repeated here.
	goosModule, goosDir = "runtime/goos", "internal/goos"
	goosSource          = "package goos\n\nvar (\n\tExit func(code int32)\n\tIdle func(until int64)\n)\n"
)

// A fileSet holds files by their paths.
type fileSet map[string][]byte

func readFiles(from fs.FS) fileSet {
	files := fileSet{}
	fs.WalkDir(from, ".", func(path string, d fs.DirEntry, _ error) error {
		if !d.IsDir() {
			files[path], _ = fs.ReadFile(from, path)
		}
		return nil
	})
	return files
}

func (files fileSet) write(dir string) error {
	for path, text := range files {
		// Read-only, because a debugger may open them in an editor.
		if err := writeFile(filepath.Join(dir, path), text, 0o444); err != nil {
			return err
		}
	}
	return nil
}

// lease returns a folder of the cache that holds the files.
func (c cache) lease(name string, files fileSet) (dir string, lease *os.File, err error) {
	lease, err = c.sources.get(name, files.write, func(entry string) error {
		dir = entry
		for path, text := range files { // a cleaner of old files may have been at work
			if info, err := os.Stat(filepath.Join(dir, path)); err != nil || info.Size() != int64(len(text)) {
				return fmt.Errorf("its copy of %s is damaged", path)
			}
		}
		return nil
	})
	return dir, lease, err
}

// A tree is pvos's own sources as the go command needs them.
type tree struct {
	files         fileSet
	hash          string
	goVersion     string // the oldest that builds them
	tamagoVersion string
}

var embeddedTree = sync.OnceValue(func() tree {
	t := tree{files: readFiles(pvos.Sources)}
	mod, err := modfile.Parse("go.mod", t.files["go.mod"], nil)
	if err != nil {
		panic(err) // the go command read it when it built us
	}
	t.goVersion = mod.Go.Version
	for _, r := range mod.Require {
		if r.Mod.Path == tamagoModule {
			t.tamagoVersion = r.Mod.Version
		}
	}
	// Left with what the host tool and its tests require, a student's first
	// build would fetch from all those modules.
	t.files["go.mod"] = fmt.Appendf(nil, "module %s\n\ngo %s\n\nrequire (\n\t%s %s\n\t%s v0.0.0\n)\n\nreplace %[5]s => ./%s\n",
		pvosModule, t.goVersion, tamagoModule, t.tamagoVersion, goosModule, goosDir)
	t.files[goosDir+"/go.mod"] = fmt.Appendf(nil, "module %s\n\ngo %s\n", goosModule, t.goVersion)
	t.files[goosDir+"/goos.go"] = []byte(goosSource)

	hash := sha256.New()
	for _, path := range slices.Sorted(maps.Keys(t.files)) {
		hashFile(hash, path, t.files[path])
	}
	t.hash = fmt.Sprintf("%.12x", hash.Sum(nil))
	return t
})

// Version identifies the sources that this binary carries.
func Version() string { return embeddedTree().hash[:12] }

// leaseSources returns a folder that holds pvos's sources.
func (c cache) leaseSources() (dir string, lease *os.File, err error) {
	return c.lease(embeddedTree().hash, embeddedTree().files)
}

// CommandSources returns, by their paths, the files that build this command.
func CommandSources() map[string][]byte {
	files := maps.Clone(embeddedTree().files)
	files["go.mod"], _ = pvos.Sources.ReadFile("go.mod")
	return files
}
