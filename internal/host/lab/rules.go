package lab

import (
	"bytes"
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"iter"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/scanner"

	"pvos/internal/host/build"
	"pvos/internal/host/usertext"
)

// The rules keep a solution to the tools that its lab is about, and away from
// whatever could end the run, reach the checks' state or read the host's files.

const maxFileSize = 256 << 10

// everyday are the packages that any lab may use, by whether it is a kernel lab. None can synchronize.
var everyday = map[bool][]string{
	false: {"cmp", "container/list", "errors", "fmt", "maps", "math", "slices", "sort", "strconv", "strings"},
	true:  {build.KlogPackage},
}

func (l *Lab) allowed() map[string][]string {
	allowed := map[string][]string{}
	for _, pkg := range everyday[l.Kernel] {
		allowed[pkg] = nil
	}
	maps.Copy(allowed, l.Imports)
	return allowed
}

// admit returns the named files as plain UTF-8, or all that is against the rules
// in them. Messages place them in dir.
func (l *Lab) admit(files Files, names []string, dir string) (clean Files, notes []string, err error) {
	const mostFaults = 10
	clean = Files{}
	var faults []error
	for _, name := range names {
		shown := filepath.Join(dir, name)
		raw, ok := files[name]
		text, note, err := usertext.Guess(raw, shown)
		if clean[name] = text; note != "" {
			notes = append(notes, note)
		}
		switch {
		case !ok:
			faults = append(faults, fmt.Errorf("%q is missing; it is the file to hand in, and must keep that name", shown))
		case len(raw) > maxFileSize:
			faults = append(faults, fmt.Errorf("%q is larger than %d KiB; is it the right file?", shown, maxFileSize>>10))
		case err != nil:
			faults = append(faults, err)
		case path.Ext(name) == ".go":
			starter, asked := l.Starter()[name]
			if !asked {
				starter = l.Starter()[l.HandIn()[0]]
			}
			faults = append(faults, l.goFaults(shown, text, starter)...)
		default:
			faults = append(faults, assemblyFaults(shown, text)...)
		}
	}
	if len(faults) > 0 {
		return nil, notes, brokenRule{errors.Join(faults[:min(len(faults), mostFaults)]...)}
	}
	return clean, notes, nil
}

var directive = regexp.MustCompile(`^(//go:\w+|//line |/\*line |// ?\+build)`)

func (l *Lab) goFaults(shown string, text, starter []byte) (faults []error) {
	fset := token.NewFileSet()
	file, err := parser.ParseFile(fset, shown, text, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return []error{err}
	}
	refuse := func(n ast.Node, format string, args ...any) {
		faults = append(faults, fmt.Errorf("%v: %s", fset.PositionFor(n.Pos(), false), fmt.Sprintf(format, args...)))
	}
	if given := packageOf(starter); given != file.Name.Name {
		refuse(file.Name, "the package must stay %s, as in the starter", given)
	}
	for _, group := range file.Comments {
		for _, c := range group.List {
			if d := directive.FindString(c.Text); d != "" && d != "//go:noinline" {
				refuse(c, "the directive %s is not allowed in a lab; remove it", strings.TrimSpace(d))
			}
		}
	}
	allowed := l.allowed()
	for _, spec := range file.Imports {
		if _, ok := allowed[importPath(spec)]; !ok {
			refuse(spec, "this lab does not allow the package %q; it allows %s",
				importPath(spec), strings.Join(slices.Sorted(maps.Keys(allowed)), ", "))
		} else if spec.Name != nil && spec.Name.Name == "." {
			refuse(spec, "import %q by its name, not with a dot", importPath(spec))
		}
	}
	imports := importsOf(file)
	for sel := range selectors(file) {
		if spec := imports[qualifier(sel)]; spec != nil {
			if names := allowed[importPath(spec)]; len(names) > 0 && !slices.Contains(names, sel.Sel.Name) {
				refuse(sel, "this lab does not allow %s.%s; of that package it allows %s", qualifier(sel), sel.Sel.Name, strings.Join(names, ", "))
			}
		}
	}
	for n := range ast.Preorder(file) {
		switch n.(type) {
		case *ast.GoStmt, *ast.ChanType, *ast.SelectStmt:
			if !l.Channels {
				refuse(n, "this lab does not allow channels, select or the go statement; the handout says what to use")
			}
		}
	}
	return faults
}

var headers = []string{`"go_asm.h"`, `"textflag.h"`, `"registers.h"`}

var (
	knowsOfHarts = regexp.MustCompile(`^(MHARTID|LR[WD]|AMO\w+)$`)
	loadsAGlobal = regexp.MustCompile(`(?m)^[^/\n]*\bMOV\w*\s+[·\w]+(<>)?(\+\d+)?\(SB\)`)
)

// assemblyFaults refuses every other string, because a macro can make an
// #include of any, and the assembler would read that file of the host.
//
// It also refuses a variable that the harts would share, which no check could find: they
// take no turns within assembly. A file that tells harts apart, or uses atomics, may have one,
// and so may one that only aims an SC at it, to drop a reservation.
func assemblyFaults(shown string, text []byte) (faults []error) {
	var s scanner.Scanner
	s.Init(bytes.NewReader(text))
	s.Filename, s.Mode = shown, scanner.GoTokens&^scanner.ScanRawStrings // as the assembler has it
	s.Error = func(*scanner.Scanner, string) {}                          // it will say so itself
	var variable scanner.Position
	careful := false
	for t := s.Scan(); t != scanner.EOF; t = s.Scan() {
		if word := s.TokenText(); word == "GLOBL" {
			variable = s.Position
		} else if word == "RODATA" && s.Line == variable.Line {
			variable = scanner.Position{}
		} else if knowsOfHarts.MatchString(word) || (word == "SCW" || word == "SCD") && !loadsAGlobal.Match(text) {
			careful = true
		}
		if t == scanner.String && !slices.Contains(headers, s.TokenText()) {
			faults = append(faults, fmt.Errorf("%v: this lab allows no string but the headers %s", s.Position, strings.Join(headers, ", ")))
		}
	}
	if variable.IsValid() && !careful {
		faults = append(faults, fmt.Errorf("%v: every hart would use this variable, at the same time and with no lock; keep the value in a register", variable))
	}
	return faults
}

func packageOf(text []byte) string {
	file, _ := parser.ParseFile(token.NewFileSet(), "", text, parser.PackageClauseOnly)
	return file.Name.Name
}

func importPath(spec *ast.ImportSpec) string {
	unquoted, _ := strconv.Unquote(spec.Path.Value)
	return unquoted
}

// importsOf returns a file's imports by the names that it knows them by.
func importsOf(file *ast.File) map[string]*ast.ImportSpec {
	imports := map[string]*ast.ImportSpec{}
	for _, spec := range file.Imports {
		if spec.Name != nil {
			imports[spec.Name.Name] = spec
		} else {
			imports[path.Base(importPath(spec))] = spec
		}
	}
	return imports
}

// selectors yields every x.y within root, outermost first.
func selectors(root ast.Node) iter.Seq[*ast.SelectorExpr] {
	return func(yield func(*ast.SelectorExpr) bool) {
		for n := range ast.Preorder(root) {
			if sel, ok := n.(*ast.SelectorExpr); ok && !yield(sel) {
				return
			}
		}
	}
}

// qualifier returns the x of x.y if that is a plain name, and else "".
func qualifier(sel *ast.SelectorExpr) string {
	if x, ok := sel.X.(*ast.Ident); ok {
		return x.Name
	}
	return ""
}
