package lab

import (
	"bytes"
	"fmt"
	"go/ast"
	"go/format"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"

	"pvos"
	"pvos/internal/host/debugger"
)

// A student's folder holds as much of pvos as an editor needs to understand it
// with no network. No build reads that copy, so it may grow old.

const (
	studentModule = "lab"
	copyDir       = "_pvos"
	goVersion     = "1.26"
	boardDir      = "qemu/virt" // it needs TamaGo, which the student may not have fetched
)

func goMod(module string) []byte { return fmt.Appendf(nil, "module %s\n\ngo %s\n", module, goVersion) }

// editorFiles returns the copy of pvos, and the go.mod that leads to it. A
// kernel lab's folder is that copy, with the student's file in its place. Either
// has the files with which VS Code debugs it.
func (l *Lab) editorFiles() (Files, error) {
	copied := Files{"go.mod": goMod("pvos")}
	hidden := append(l.HandIn(), "arch/turns/turns_riscv64.s") // it saves registers as SAVESW does
	for _, other := range Builtin() {
		hidden = append(hidden, other.HandIn()...)
	}
	dirs := []string{"sys"}
	for name, text := range l.Source {
		dirs = append(dirs, pvosImports(name, text)...)
	}
	if l.Kernel {
		dirs = append(dirs, "sem")
		for _, name := range l.HandIn() {
			dirs = append(dirs, path.Dir(name))
		}
	}
	for done := map[string]bool{}; len(dirs) > 0; dirs = dirs[1:] {
		entries, _ := pvos.Sources.ReadDir(dirs[0])
		for _, e := range entries {
			name := path.Join(dirs[0], e.Name())
			text, err := fs.ReadFile(pvos.Sources, name)
			if err != nil || done[name] || strings.HasSuffix(name, "_test.go") {
				continue
			}
			done[name] = true
			if slices.Contains(hidden, name) || dirs[0] == boardDir {
				if path.Ext(name) != ".go" {
					continue
				}
				if text, err = outline(text); err != nil {
					return nil, err
				}
			}
			copied[name] = text
			dirs = append(dirs, pvosImports(name, text)...)
		}
	}
	files := Files(debugger.VSCodeFiles())
	if l.Kernel {
		maps.Copy(files, copied)
		maps.Copy(files, l.Source.under(kernelDir))
		return files, nil
	}
	files["go.mod"] = fmt.Appendf(goMod(studentModule), "\nrequire pvos v0.0.0\n\nreplace pvos => ./%s\n", copyDir)
	files.add(copyDir, copied)
	return files, nil
}

// pvosImports returns the folders of pvos that a Go file imports.
func pvosImports(name string, text []byte) (dirs []string) {
	file, _ := parser.ParseFile(token.NewFileSet(), name, text, parser.ImportsOnly)
	for _, spec := range file.Imports {
		if dir, ok := strings.CutPrefix(importPath(spec), "pvos/"); ok {
			dirs = append(dirs, dir)
		}
	}
	return dirs
}

// outline returns a Go file's declarations without comments or function bodies,
// and without the variables that need another module.
func outline(text []byte) ([]byte, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	imports := importsOf(file)
	used := map[string]bool{}
	var decls bytes.Buffer
	for _, decl := range file.Decls {
		ending := "\n\n"
		if f, ok := decl.(*ast.FuncDecl); ok {
			f.Body, ending = nil, " { panic(\"left out of this copy\") }\n\n"
		} else if decl.(*ast.GenDecl).Tok == token.IMPORT {
			continue
		}
		needs := map[string]bool{}
		foreign := false
		for sel := range selectors(decl) {
			if spec := imports[qualifier(sel)]; spec != nil {
				needs[spec.Path.Value] = true
				foreign = foreign || strings.Contains(spec.Path.Value, ".")
			}
		}
		if !foreign {
			maps.Copy(used, needs)
			if err := format.Node(&decls, token.NewFileSet(), decl); err != nil {
				return nil, err
			}
			decls.WriteString(ending)
		}
	}
	head := fmt.Appendf(nil, "// Only the outline of this file is here, for your editor.\n\npackage %s\n\n", file.Name.Name)
	for _, quoted := range slices.Sorted(maps.Keys(used)) {
		head = fmt.Appendf(head, "import %s\n", quoted)
	}
	return format.Source(slices.Concat(head, []byte("\n"), decls.Bytes()))
}
