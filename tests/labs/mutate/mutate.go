// Package mutate makes small changes to a right solution, each of which a
// student could have made by mistake. It takes a program's or the kernel's Go.
package mutate

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
)

// A Mutant is a file with one change.
type Mutant struct {
	Name string // says what was changed, and stays the same when other functions change
	Text []byte

	in *ast.FuncDecl // that holds the change; nil if none does
}

// opposites pairs the calls that synchronize, in programs and in the kernel.
var opposites = map[string]string{
	"Wait": "Signal", "Signal": "Wait", "Lock": "Unlock", "Unlock": "Lock", "lock": "unlock", "unlock": "lock",
	"Sleep": "", "Wakeup": "", "Delete": "", "SAVESW": "", "Block": "", "block": "", "Wake": "", "wake": "",
	"acquire": "", "release": "", "Acquire": "", "Release": "", "LockRL": "", "UnlockRL": "", "unlockMutexes": "",
}

var comparisons = map[token.Token]token.Token{
	token.EQL: token.NEQ, token.NEQ: token.EQL,
	token.LSS: token.LEQ, token.LEQ: token.LSS, token.GTR: token.GEQ, token.GEQ: token.GTR,
}

type mutator struct {
	text    string
	kernel  bool
	in      *ast.FuncDecl
	mutants []Mutant
	names   map[string]int
}

// offset is where pos is in a file that was the first of its set.
func offset(pos token.Pos) int { return int(pos) - 1 }

// All returns the mutants of a file. Some may not compile. In the kernel, whose
// counts and bits are plain variables, they also drop each assignment.
func All(text []byte, kernel bool) ([]Mutant, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	m := &mutator{text: string(text), kernel: kernel, names: map[string]int{}}
	for _, decl := range file.Decls {
		m.in, _ = decl.(*ast.FuncDecl)
		for n := range ast.Preorder(decl) {
			m.visit(n)
		}
	}
	return m.mutants, nil
}

func (m *mutator) source(n ast.Node) string { return m.text[offset(n.Pos()):offset(n.End())] }

// brief is the start of a node's source, for a name.
func (m *mutator) brief(n ast.Node) string {
	line, _, _ := strings.Cut(m.source(n), "\n")
	return strings.TrimSuffix(line, " {")
}

// replace adds the mutant that has with in place of the text from one position to another.
func (m *mutator) replace(from, to token.Pos, with, format string, args ...any) {
	text := m.text[:offset(from)] + with + m.text[offset(to):]
	if slices.ContainsFunc(m.mutants, func(other Mutant) bool { return string(other.Text) == text }) || text == m.text {
		return
	}
	name := "var: "
	if m.in != nil {
		name = m.in.Name.Name + ": "
	}
	name += fmt.Sprintf(format, args...)
	if m.names[name]++; m.names[name] > 1 {
		name += fmt.Sprintf(" (%d)", m.names[name])
	}
	m.mutants = append(m.mutants, Mutant{name, []byte(text), m.in})
}

func (m *mutator) visit(n ast.Node) {
	switch n := n.(type) {
	case *ast.BlockStmt:
		m.statements(n.List)
	case *ast.CaseClause:
		m.statements(n.Body)
	case *ast.BinaryExpr:
		if to, ok := comparisons[n.Op]; ok {
			m.replace(n.OpPos, n.OpPos+token.Pos(len(n.Op.String())), to.String(), "%v in %s", to, m.brief(n))
		}
	case *ast.ForStmt:
		if n.Cond != nil && n.Init == nil && n.Post == nil {
			m.replace(n.For, n.Cond.Pos(), "if ", "if in place of for %s", m.brief(n.Cond))
		}
	case *ast.CallExpr:
		m.arguments(n)
	}
}

// arguments changes a first count, or the end at which a queue grows.
func (m *mutator) arguments(call *ast.CallExpr) {
	switch name := callee(call); {
	case name.Name == "CreateSem" && len(call.Args) == 2:
		count := call.Args[1]
		for _, change := range []string{"+1", "-1"} {
			if m.source(count)+change != "0-1" {
				m.replace(count.End(), count.End(), change, "count%s in %s", change, m.brief(call))
			}
		}
	case name.Name == "append" && len(call.Args) == 2 && !call.Ellipsis.IsValid():
		queue := m.source(call.Args[0])
		m.replace(call.Pos(), call.End(), fmt.Sprintf("append(append(%s[:0:0], %s), %[1]s...)", queue, m.source(call.Args[1])), "add at the front of %s", queue)
	}
}

func callee(call *ast.CallExpr) *ast.Ident {
	switch f := call.Fun.(type) {
	case *ast.Ident:
		return f
	case *ast.SelectorExpr:
		return f.Sel
	}
	return &ast.Ident{}
}

// statements drops each call of a list, and doubles, reverses and moves each that synchronizes.
func (m *mutator) statements(list []ast.Stmt) {
	for i, s := range list {
		var call *ast.CallExpr
		switch s := s.(type) {
		case *ast.ExprStmt:
			call, _ = s.X.(*ast.CallExpr)
		case *ast.DeferStmt:
			call = s.Call
			m.replace(s.Pos(), call.Pos(), "", "do not defer %s", m.brief(call))
		case *ast.AssignStmt, *ast.IncDecStmt:
			if m.kernel {
				m.replace(s.Pos(), s.End(), "", "drop %s", m.brief(s))
			}
		}
		if call == nil {
			continue
		}
		m.replace(s.Pos(), s.End(), "", "drop %s", m.brief(s))
		name := callee(call)
		opposite, synchronizes := opposites[name.Name]
		if !synchronizes {
			continue
		}
		m.replace(s.End(), s.End(), "; "+m.source(s), "double %s", m.brief(s))
		if opposite != "" {
			m.replace(name.Pos(), name.End(), opposite, "%s in place of %s", opposite, m.brief(s))
		}
		if _, deferred := s.(*ast.DeferStmt); deferred {
			continue
		}
		for _, first := range []int{i - 1, i} {
			if first >= 0 && first+1 < len(list) {
				a, b := list[first], list[first+1]
				between := m.text[offset(a.End()):offset(b.Pos())]
				m.replace(a.Pos(), b.End(), m.source(b)+between+m.source(a), "swap %s and %s", m.brief(a), m.brief(b))
			}
		}
	}
}

// Joinable reports whether Join can take the mutant.
func (m Mutant) Joinable() bool { return m.in != nil }

// Selector is the variable in a joined file that holds the index of the mutant that it behaves as.
const Selector = "pvosMutant"

// Join makes one file of a solution's and its mutants, which is far cheaper than to build each.
func Join(text []byte, mutants []Mutant) (joined []byte) {
	file, _ := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	done := 0
	for _, decl := range file.Decls {
		f, ok := decl.(*ast.FuncDecl)
		if !ok {
			continue
		}
		from, to := offset(f.Body.Lbrace)+1, offset(f.Body.Rbrace)
		joined = fmt.Appendf(joined, "%s\nswitch %s {\n", text[done:from], Selector)
		for i, m := range mutants {
			if m.Joinable() && m.in.Pos() == f.Pos() {
				joined = fmt.Appendf(joined, "case %d:\n%s\n", i, m.Text[from:to+len(m.Text)-len(text)])
			}
		}
		joined, done = fmt.Appendf(joined, "default:\n%s\n}\n", text[from:to]), to
	}
	return fmt.Appendf(joined, "%s\nvar %s = -1\n", text[done:], Selector)
}
