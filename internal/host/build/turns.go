package build

import (
	"bytes"
	"cmp"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// Turns says how the kernel's harts run.
type Turns uint8

// The ways.
const (
	RealHarts    Turns = iota // QEMU's own
	SeededTurns               // they take turns on one of QEMU's
	WatchedTurns              // and the explorer sees each use of the kernel's variables
)

// tags returns the build tags that select the harts.
func (t Turns) tags() []string { return []string{"pvosturns", "pvoswatch"}[:t] }

// interleaved are the kernel's packages whose steps the harts interleave.
var interleaved = []string{"arch/riscv64", "sched", "sem", "kernel", "kernel/linux"}

// interleave returns the flags with which the kernel's harts can take turns. It
// leads the kernel's atomics and switches through package turns, in the compiler's
// view alone: no line moves, and messages quote the text as it was written.
func (w *workspace) interleave() (flags []string, err error) {
	if w.Turns == RealHarts {
		return nil, nil
	}
	for _, pkg := range interleaved {
		dir := filepath.Join(w.kernel, pkg)
		entries, _ := os.ReadDir(dir)
		var paths []string
		for _, e := range entries {
			paths = append(paths, filepath.Join(dir, e.Name()))
		}
		for path := range w.overlay {
			if filepath.Dir(path) == dir && !slices.Contains(paths, path) {
				paths = append(paths, path)
			}
		}
		for _, path := range paths {
			if err := w.leadThroughTurns(path); err != nil {
				return nil, err
			}
		}
		if w.Turns == WatchedTurns {
			flags = append(flags, "-gcflags="+pvosModule+"/"+pkg+"="+hookFlags)
		}
	}
	return flags, nil
}

func (w *workspace) leadThroughTurns(path string) error {
	if filepath.Ext(path) != ".go" || isTest(path) {
		return nil
	}
	_, written, err := w.read(path, true)
	if err != nil {
		return err
	}
	text := throughTurns(written)
	if bytes.Equal(text, written) {
		return nil
	}
	if err := w.show(path, written); err != nil {
		return err
	}
	return writeFile(w.overlay[path].standIn, text, 0o666)
}

// throughTurns returns a file of the kernel with those changes. It also puts the
// operands of klog.Print out of the explorer's sight, so that a print is no data race.
func throughTurns(text []byte) []byte {
	text = bytes.Replace(text, []byte(`"sync/atomic"`), []byte(`"pvos/arch/turns/atomic"`), 1)
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil || file.Name.Name == "riscv64" { // which package turns imports
		return text
	}
	inserts := map[token.Pos]string{}
	for n := range ast.Preorder(file) {
		statement, _ := n.(*ast.ExprStmt)
		if statement == nil {
			continue
		}
		call, _ := statement.X.(*ast.CallExpr)
		if call == nil {
			continue
		}
		switch callee, _ := call.Fun.(*ast.SelectorExpr); {
		case callee == nil:
		case callee.Sel.Name == "SAVESW" || callee.Sel.Name == "LOADSW":
			inserts[callee.Pos()] += "{_ = "
			inserts[callee.End()] += "; pvosturns." + callee.Sel.Name
			inserts[call.End()] += "}"
		case IsPrint(call, file):
			inserts[call.Pos()] += "{pvosturns.Unwatched(); "
			inserts[call.End()] += "; pvosturns.Watched()}"
		}
	}
	if len(inserts) == 0 {
		return text
	}
	inserts[file.Name.End()] = `; import pvosturns "pvos/arch/turns"`
	return Insert(text, file, inserts)
}

// KlogPackage is what kernel code prints with.
const KlogPackage = "pvos/kernel/klog"

// IsPrint reports whether a call in a file is of klog.Print.
func IsPrint(call *ast.CallExpr, file *ast.File) bool {
	return slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool {
		path, _ := strconv.Unquote(spec.Path.Value)
		return path == KlogPackage && types.ExprString(call.Fun) == cmp.Or(spec.Name, ast.NewIdent("klog")).Name+".Print"
	})
}

// Insert returns a file's text with more at some places.
func Insert(text []byte, file *ast.File, inserts map[token.Pos]string) (out []byte) {
	for i, b := range append(slices.Clip(text), '\n') {
		out = append(append(out, inserts[file.FileStart+token.Pos(i)]...), b)
	}
	return out
}
