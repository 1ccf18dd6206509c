package build

import (
	"errors"
	"fmt"
	gobuild "go/build"
	"go/parser"
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/module"
)

// A program is what the user named, found on disk.
type program struct {
	dir      string // absolute, and free of symbolic links but for an alias
	shownDir string // the same as the user typed it
	file     string // if one file of dir is meant
	root     string // of its module; dir if it has none
	hasMod   bool
	pkgName  string
}

// findProgram looks on disk first, so that a student's copy of a demo wins.
func findProgram(o Options, sources string) (program, error) {
	embedded := func(dir string) (program, error) {
		return program{dir: filepath.Join(sources, dir), shownDir: dir, root: sources, hasMod: true}, nil
	}
	name := o.Program
	if o.Embedded {
		return embedded(name)
	}
	if slices.ContainsFunc(Demos(), func(d Demo) bool { return d.Name == name }) {
		if files, _ := filepath.Glob(filepath.Join(name, "*.go")); files == nil {
			return embedded(path.Join(demosDir, name))
		}
		fmt.Fprintf(o.Notes, "pvos: using the folder ./%s, not the demo of that name\n", name)
	}
	info, err := os.Stat(name)
	switch {
	case errors.Is(err, fs.ErrNotExist) && exists(name+".go"):
		return program{}, fmt.Errorf("%q: no such file, folder or demo; did you mean %q?", name, name+".go")
	case errors.Is(err, fs.ErrNotExist):
		return program{}, fmt.Errorf("%q: no such file, folder or demo; `pvos demos` lists the demos", name)
	case err != nil:
		return program{}, err
	}
	p := program{shownDir: filepath.Clean(name)}
	if !info.IsDir() {
		p.shownDir, p.file = filepath.Dir(name), filepath.Base(name)
		if err := checkFileName(name, o.Test); err != nil {
			return p, err
		}
	}
	if p.dir, err = realPath(p.shownDir); err != nil {
		return p, err
	}
	if p.root, p.hasMod = findModule(p.dir, p.file != ""); !p.hasMod {
		p.root = p.dir
	}
	return p, nil
}

func realPath(dir string) (string, error) {
	if !filepath.IsAbs(dir) {
		cwd, err := os.Getwd()
		if err != nil {
			return "", err
		}
		dir = cwd + "/" + dir // Join would resolve .. before the links
	}
	return filepath.EvalSymlinks(dir)
}

func checkFileName(name string, test bool) error {
	switch base := filepath.Base(name); {
	case test:
		return fmt.Errorf("%q is a file; name the folder that holds the tests", name)
	case !strings.HasSuffix(base, ".go"):
		return fmt.Errorf("%q is not a Go program: its name does not end in .go; name a .go file, a folder or a demo", name)
	case isTest(base):
		return fmt.Errorf("%q holds tests; run its folder with `pvos test`", name)
	case strings.ContainsAny(base[:1], "._"):
		return fmt.Errorf("%q: Go ignores a file whose name starts with %q; rename it", name, base[:1])
	}
	return nil
}

// findModule returns the root of the module that dir belongs to. As for the go
// command, one in the temporary folder itself does not count. Nor does one
// above a folder such as "Lab 1", which cannot be a package of it.
func findModule(dir string, oneFile bool) (root string, ok bool) {
	temp, _ := filepath.EvalSymlinks(os.TempDir())
	for root = dir; root != temp; root = filepath.Dir(root) {
		if exists(filepath.Join(root, "go.mod")) {
			return root, true
		}
		if root == filepath.Dir(root) || !nameable(filepath.Base(root)) || !oneFile && module.CheckImportPath("m/"+filepath.Base(root)) != nil {
			break
		}
	}
	return "", false
}

// shown returns the user's name for a path in or near the program.
func (p program) shown(path string) string {
	relative, _ := filepath.Rel(p.dir, path)
	return filepath.Join(p.shownDir, relative)
}

func (p program) String() string { return filepath.Join(p.shownDir, p.file) }

// inspect finds the package's name, and refuses what is plainly not a program,
// or holds no tests. Errors within a file are the compiler's to report.
func (p *program) inspect(test bool, tags []string) error {
	names := []string{p.file}
	if p.file == "" {
		var err error
		if names, err = p.goFiles(tags); err != nil {
			return err
		}
	}
	hasTests := slices.ContainsFunc(names, isTest)
	if !test {
		names = slices.DeleteFunc(names, isTest)
	}
	switch {
	case test && !hasTests:
		return fmt.Errorf("%q holds no tests: no file there is named *_test.go and built for riscv64", p)
	case len(names) == 0 && hasTests:
		return fmt.Errorf("%q holds only tests; run them with `pvos test`", p)
	case len(names) == 0:
		return fmt.Errorf("%q holds no .go file; name the folder that holds func main", p)
	}
	for _, name := range names {
		path := filepath.Join(p.dir, name)
		if !nameable(name) {
			return fmt.Errorf("%q: Go takes only a file whose name is one line of UTF-8; rename it", p.shown(path))
		}
		text, err := readSource(path, p.shown(path))
		if err != nil {
			return err
		}
		syntax, err := parser.ParseFile(token.NewFileSet(), p.shown(path), text, parser.PackageClauseOnly)
		if list, ok := errors.AsType[scanner.ErrorList](err); ok {
			return sourceError(Position{p.shown(path), list[0].Pos.Line}, "%q does not build:\n%v", p, err)
		}
		if p.pkgName != "main" {
			p.pkgName = syntax.Name.Name
		}
		if isTest(name) {
			p.pkgName = strings.TrimSuffix(p.pkgName, "_test")
		}
	}
	if !test && p.pkgName != "main" {
		return fmt.Errorf("%q is package %s; a program is package main, with a func main", p, p.pkgName)
	}
	return nil
}

// goFiles lists the folder's Go files that are built for the guest, and those
// of which that cannot be told.
func (p program) goFiles(tags []string) ([]string, error) {
	guest := gobuild.Default
	guest.GOOS, guest.GOARCH, guest.CgoEnabled, guest.BuildTags = "linux", "riscv64", false, tags
	entries, err := os.ReadDir(p.dir)
	var names []string
	for _, e := range entries {
		if e.IsDir() || !strings.HasSuffix(e.Name(), ".go") {
			continue
		}
		if match, err := guest.MatchFile(p.dir, e.Name()); match || err != nil {
			names = append(names, e.Name())
		}
	}
	return names, err
}
