package lab

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"pvos/internal/host/build"
)

// kernelFaults returns what a kernel lab refuses that is best named in the source.
func (l *Lab) kernelFaults(files Files, dir string) error {
	var faults []error
	for _, name := range files.names() {
		if !l.Kernel || path.Ext(name) != ".go" {
			continue
		}
		fset := token.NewFileSet()
		file, _ := parser.ParseFile(fset, filepath.Join(dir, name), files[name], parser.SkipObjectResolution)
		own, selected := declared(files[name]), map[*ast.Ident]bool{}
		for n := range ast.Preorder(file) {
			if sel, ok := n.(*ast.SelectorExpr); ok {
				selected[sel.Sel] = true
			} else if _, defers := n.(*ast.DeferStmt); defers && path.Dir(name) != "sys" { // which runs in user mode
				faults = append(faults, fmt.Errorf("%v: kernel code cannot defer, for that needs Go's runtime; make the call before each return, and before Dispatch",
					fset.Position(n.Pos())))
			} else if id, ok := n.(*ast.Ident); ok && slices.Contains(l.Without, id.Name) && (selected[id] || !slices.Contains(own, id.Name)) {
				faults = append(faults, fmt.Errorf("%v: this lab does not allow %s, which would do its work for you; the handout says what to use",
					fset.Position(id.Pos()), id.Name))
			}
		}
	}
	if len(faults) > 0 {
		return brokenRule{errors.Join(faults...)}
	}
	return nil
}

// quietTag asks for a build in which the student's prints do nothing. A run that
// goes by instructions is then the same with them and without.
const quietTag = "pvosquiet"

// harmlessPrints keeps the calls of klog.Print from changing a verdict. No line moves.
//
//	klog.Print(n)     becomes, if quiet,    {_ = klog.Print; func(...any) {}(n)}
//	klog.Print(*x)    becomes, if not,      klog.Print(pvosUnseen(&*x)), which is no data race
func harmlessPrints(text []byte, quiet bool) []byte {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		return text // it is assembly
	}
	inserts := map[token.Pos]string{}
	for n := range ast.Preorder(file) {
		var list []ast.Stmt
		switch n := n.(type) {
		case *ast.BlockStmt:
			list = n.List
		case *ast.CaseClause:
			list = n.Body
		}
		for _, statement := range list {
			call := callOf(statement)
			switch {
			case call == nil || !build.IsPrint(call, file):
			case quiet:
				inserts[call.Pos()] += "{_ = "
				inserts[call.Lparen] += "; func(...any) {}"
				inserts[call.End()] += "}"
			case file.Name.Name == "riscv64": // the build sees to the kernel's other packages
				for _, operand := range call.Args {
					if star, ok := operand.(*ast.StarExpr); ok {
						inserts[star.Pos()] += "pvosUnseen(&"
						inserts[star.End()] += ")"
						inserts[file.FileEnd] = unseen
					}
				}
			}
		}
	}
	if len(inserts) == 0 {
		return text
	}
	return build.Insert(text, file, inserts)
}

func callOf(s ast.Stmt) (call *ast.CallExpr) {
	if e, ok := s.(*ast.ExprStmt); ok {
		call, _ = e.X.(*ast.CallExpr)
	}
	return call
}

const unseen = "\n//go:norace\n//go:noinline\nfunc pvosUnseen[T any](p *T) T { return *p }"

// kernelRules is what every kernel lab's handout says of its checks.
func (l *Lab) kernelRules() string {
	text := `
Kernel code cannot use println. With the import "` + build.KlogPackage + `", write
` + "`klog.Print(\"count\", n)`" + `: it takes strings, booleans and integers, works with any lock held,
and changes no verdict. ` + "`pvos run . -- CHECK` shows what it prints too.\n" +
		"A program of your own in a new folder here runs on your kernel: `pvos run try`.\n"
	if slices.ContainsFunc(l.Checks, Check.exploresHarts) {
		text += "\nThe checks run your kernel on harts that take turns, and `pvos explore -harts 2 .` does so by itself.\n" + `Your instructor may grade with other cases than you see. In all of them:

- Calls that are made at the same time have the outcome of one after the other.
- No two harts use a variable, one of them writing, without a lock between them.
- Locks are taken in the order of their ranks in sched/lock.go, one of a rank at a time,
  and none is held when a hart leaves the kernel.
- No process is lost or on two harts, and no hart sleeps while a process is ready.
`
	}
	if len(l.Without) > 0 {
		text += "\nYou may not use the kernel's `" + strings.Join(l.Without, "`, `") + "`.\n"
	}
	return text
}
