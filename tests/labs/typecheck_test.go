package labs

import (
	"go/ast"
	"go/build"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path"
	"path/filepath"
	"strings"

	"pvos/internal/host/lab"
	"pvos/tests/harness"
)

var fromSource, libraries = importer.ForCompiler(token.NewFileSet(), "source", nil), map[string]*types.Package{}

// A tree is pvos's sources with some files replaced, to be type-checked. It
// remembers what it has imported, for each import would run the go command.
type tree struct {
	replaced lab.Files
	imported map[string]*types.Package
}

func (t tree) Import(path string) (_ *types.Package, err error) {
	dir, ours := strings.CutPrefix(path, "pvos/")
	if !ours || t.replaced == nil {
		if libraries[path] == nil {
			libraries[path], err = fromSource.Import(path)
		}
		return libraries[path], err
	}
	if t.imported[path] == nil {
		t.imported[path], err = t.check(path, t.filesOf(dir))
	}
	return t.imported[path], err
}

func (t tree) filesOf(dir string) lab.Files {
	files := lab.Files{}
	pkg, _ := build.ImportDir(filepath.Join(harness.Root(), dir), 0)
	for _, name := range pkg.GoFiles {
		files[path.Join(dir, name)], _ = os.ReadFile(filepath.Join(pkg.Dir, name))
	}
	for name, text := range t.replaced {
		if path.Dir(name) == dir {
			files[name] = text
		}
	}
	return files
}

func (t tree) check(path string, files lab.Files) (*types.Package, error) {
	fset := token.NewFileSet()
	var parsed []*ast.File
	for name, text := range files {
		file, err := parser.ParseFile(fset, name, text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		parsed = append(parsed, file)
	}
	return (&types.Config{Importer: t}).Check(path, fset, parsed, nil)
}

// compiler returns a function that tells whether a text compiles in place of the brood's file.
func (b brood) compiler() func(text []byte) bool {
	sources, files := tree{imported: map[string]*types.Package{}}, lab.Files{}
	if b.lab.Kernel {
		sources.replaced = maps.Clone(b.files)
		for name, text := range b.lab.Source {
			if name, added := strings.CutPrefix(name, "kernel/"); added {
				sources.replaced[name] = text
			}
		}
		files = sources.filesOf(path.Dir(b.file))
	}
	return func(text []byte) bool {
		files[b.file] = text
		_, err := sources.check("lab", files)
		return err == nil
	}
}
