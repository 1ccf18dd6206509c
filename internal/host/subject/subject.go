// Package subject says what a line of a program acts on, in the program's own
// words: m.waiting, ring[in], the channel answers.
//
// The image knows an instruction's line and no more, so a line may offer several
// subjects of a kind. It is for the caller to choose, or to name none.
package subject

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/host/image"
)

// A Kind is what a line does to a subject.
type Kind uint8

// The kinds.
const (
	Read    Kind = iota // memory that may be shared
	Write               //
	Map                 // looks into it, or changes it
	Channel             // sends, receives or closes
	Call                // calls its method, or passes it first to a function
)

// A Form says how a word of a subject is to be shown.
type Form uint8

// The forms.
const (
	Number Form = iota // or its type is not known
	Bool
	Opaque // such as a slice, whose word is not its value
)

// A Subject is an expression that a line acts on.
type Subject struct {
	Kind   Kind
	Text   string // as it is written; empty for memory that the line makes
	Key    string // what other lines would call it too, such as the field's name
	Global string // the package's variable that it is, or is a part of
	Form   Form

	// Of a Call.
	Verb    string // the method or function
	Method  bool   // it is a method
	Several bool   // it is a function, with other arguments that are not constants or functions
}

// An Index finds the subjects in an image's own files.
type Index struct {
	image *image.Image
	files map[string]map[int][]Subject // by name and line
}

// NewIndex returns an Index that reads the files as they are asked for.
func NewIndex(img *image.Image) *Index { return &Index{img, map[string]map[int][]Subject{}} }

// At returns a line's subjects of one kind, about in the order of their use.
func (x *Index) At(l image.Location, kind Kind) (found []Subject) {
	if x.files[l.File] == nil && l.Own {
		x.readFolder(filepath.Dir(l.File))
	}
	for _, s := range x.files[l.File][l.Line] {
		if s.Kind == kind && !slices.Contains(found, s) {
			found = append(found, s)
		}
	}
	return found
}

// readFolder checks a package without its imports, whose types stay unknown.
func (x *Index) readFolder(dir string) {
	positions := token.NewFileSet()
	packages := map[string][]*ast.File{} // external tests are a second
	for _, recorded := range slices.Sorted(maps.Keys(x.image.Sources.Files)) {
		f := x.image.Sources.Files[recorded]
		if !f.Own || filepath.Dir(f.Shown) != dir || x.files[f.Shown] != nil || !strings.HasSuffix(f.Shown, ".go") {
			continue
		}
		x.files[f.Shown] = map[int][]Subject{}
		if syntax, err := parser.ParseFile(positions, f.Shown, f.Text, parser.SkipObjectResolution); err == nil {
			packages[syntax.Name.Name] = append(packages[syntax.Name.Name], syntax)
		}
	}
	for name, files := range packages {
		info := &types.Info{
			Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		}
		pkg, _ := (&types.Config{Error: func(error) {}}).Check(name, positions, files, info)
		for _, file := range files {
			lines := x.files[positions.File(file.Pos()).Name()]
			w := walker{info: info, pkg: pkg, found: func(at token.Pos, s Subject) {
				line := positions.PositionFor(at, false).Line
				lines[line] = append(lines[line], s)
			}}
			w.findShared(file)
			w.visit(file)
		}
	}
}
