package build

import (
	"fmt"
	"go/doc"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"pvos"
)

const demosDir, demoFile, tourName = "demos", "main.go", "tour"

// A Demo is a program that comes with pvos.
type Demo struct {
	Name    string
	Summary string // the first sentence of its doc comment

	text   []byte
	clause int // where the word main of its package clause starts
}

// Wrong reports whether the demo is there for the tools to find fault with.
func (d Demo) Wrong() bool { return strings.Contains(d.Summary, "on purpose") }

// Demos lists the demos by name.
func Demos() []Demo { return readDemos(pvos.Sources) }

func readDemos(sources fs.FS) []Demo {
	var demos []Demo
	files, _ := fs.Glob(sources, path.Join(demosDir, "*", demoFile))
	for _, file := range files {
		text, _ := fs.ReadFile(sources, file)
		syntax, err := parser.ParseFile(token.NewFileSet(), file, text, parser.PackageClauseOnly|parser.ParseComments)
		if err == nil && syntax.Name.Name == "main" {
			summary := new(doc.Package).Synopsis(syntax.Doc.Text())
			demos = append(demos, Demo{path.Base(path.Dir(file)), summary, text, int(syntax.Name.Pos() - syntax.FileStart)})
		}
	}
	return demos
}

// assembleTour links the other demos into the tour. Go cannot import a package
// main, so each is shown to the go command under another name, on the same lines.
func (w *workspace) assembleTour() error {
	var imports, entries []byte
	for _, d := range readDemos(os.DirFS(w.kernel)) {
		if d.Name == tourName || d.Wrong() {
			continue
		}
		library := slices.Concat(d.text[:d.clause], []byte(d.Name), d.text[d.clause+len("main"):],
			[]byte("\nfunc Main() { main() }\n"))
		if err := w.show(filepath.Join(w.kernel, demosDir, d.Name, demoFile), library); err != nil {
			return err
		}
		imports = fmt.Appendf(imports, "import %q\n", path.Join(pvosModule, demosDir, d.Name))
		entries = fmt.Appendf(entries, "\tdemos[%q] = demo{%q, %[1]s.Main}\n", d.Name, d.Summary)
	}
	return w.show(filepath.Join(w.dir, "linked.go"), fmt.Appendf(nil, "package main\n\n%s\nfunc init() {\n%s}\n", imports, entries))
}
