package lab

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strconv"

	"pvos/internal/host/build"
)

// watch has a student's kernel file report each use of the given names to
// functions that the lab supplies. No line moves.
//
//	func Wait() {    becomes    func Wait() {pvosEnter();
//	s.release()      becomes    pvosCall(s, "release").release()
//	s.Count          becomes    (*pvosField(&s.Count))
func watch(text []byte, names []string) []byte {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.SkipObjectResolution)
	if err != nil {
		return text // it is assembly
	}
	inserts := map[token.Pos]string{}
	wrap := func(n ast.Node, before, after string) { // outer nodes come first
		inserts[n.Pos()] += before
		inserts[n.End()] = after + inserts[n.End()]
	}
	imports, called := importsOf(file), map[ast.Node]bool{}
	printed := token.NoPos // up to here lie a print's operands, which are not watched
	for n := range ast.Preorder(file) {
		if n.Pos() < printed {
			continue
		}
		switch n := n.(type) {
		case *ast.FuncDecl:
			if n.Body != nil && slices.Contains(names, n.Name.Name) {
				inserts[n.Body.Lbrace+1] += "pvosEnter();"
			}
		case *ast.CallExpr:
			if called[n.Fun] = true; build.IsPrint(n, file) {
				printed = n.End()
			}
		case *ast.SelectorExpr:
			switch {
			case !slices.Contains(names, n.Sel.Name) || imports[qualifier(n)] != nil:
			case called[n]:
				wrap(n.X, "pvosCall(", ", "+strconv.Quote(n.Sel.Name)+")")
			default:
				wrap(n, "(*pvosField(&", "))")
			}
		}
	}
	return build.Insert(text, file, inserts)
}
