package subject

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// A walker goes through a file as the compiler would. Where it cannot tell whether
// an expression is in shared memory, it offers it: one too many leaves the caller
// in doubt, but one too few would have it name the wrong one.
type walker struct {
	info   *types.Info
	pkg    *types.Package
	found  func(token.Pos, Subject)
	shared map[types.Object]bool // local variables that may be on the heap
}

// findShared marks the variables whose address is taken, and those that a closure
// uses and somebody changes. Any other a closure has its own copy of.
func (w *walker) findShared(file *ast.File) {
	w.shared = map[types.Object]bool{}
	captured, changed := map[types.Object]bool{}, map[types.Object]bool{}
	ast.PreorderStack(file, nil, func(n ast.Node, outer []ast.Node) bool {
		switch n := n.(type) {
		case *ast.Ident:
			for _, around := range outer {
				if lit, ok := around.(*ast.FuncLit); ok && w.info.Uses[n] != nil && w.info.Uses[n].Pos() < lit.Pos() {
					captured[w.info.Uses[n]] = true
				}
			}
		case *ast.AssignStmt:
			for _, e := range n.Lhs {
				changed[w.root(e)] = true
			}
		case *ast.IncDecStmt:
			changed[w.root(n.X)] = true
		case *ast.RangeStmt: // before Go 1.22, all rounds have the same variables
			for _, e := range []ast.Expr{n.Key, n.Value} {
				if name, ok := e.(*ast.Ident); ok {
					changed[w.info.ObjectOf(name)] = true
				}
			}
		case *ast.UnaryExpr:
			if n.Op == token.AND {
				w.shared[w.root(n.X)] = true
			}
		case *ast.SliceExpr:
			if is[*types.Array](w, n.X) {
				w.shared[w.root(n.X)] = true
			}
		case *ast.CallExpr:
			if method, ok := n.Fun.(*ast.SelectorExpr); ok && !is[*types.Pointer](w, method.X) {
				w.shared[w.root(method.X)] = true
			}
		}
		return true
	})
	for v := range captured {
		w.shared[v] = w.shared[v] || changed[v]
	}
}

// is reports whether e is known to have a type of the sort T.
func is[T types.Type](w *walker, e ast.Expr) (ok bool) {
	if t := w.info.TypeOf(e); t != nil {
		_, ok = t.Underlying().(T)
	}
	return ok
}

// root returns the variable that e is, or is a part of.
func (w *walker) root(e ast.Expr) types.Object {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return w.info.Uses[e]
	case *ast.SelectorExpr:
		if is[*types.Struct](w, e.X) {
			return w.root(e.X)
		}
	case *ast.IndexExpr:
		if is[*types.Array](w, e.X) {
			return w.root(e.X)
		}
	}
	return nil
}

func (w *walker) isPackage(e ast.Expr) bool {
	name, _ := e.(*ast.Ident)
	_, ok := w.info.Uses[name].(*types.PkgName)
	return ok
}

func (w *walker) subject(kind Kind, e ast.Expr) Subject {
	e = ast.Unparen(e)
	if address, ok := e.(*ast.UnaryExpr); ok && address.Op == token.AND {
		e = address.X
	}
	s := Subject{Kind: kind, Text: types.ExprString(e), Key: key(e)}
	if v := w.root(e); v != nil && v.Parent() == w.pkg.Scope() {
		s.Global = v.Name()
	}
	if t := w.info.TypeOf(e); t != nil && kind != Call {
		if basic, ok := t.Underlying().(*types.Basic); !ok || basic.Info()&(types.IsString|types.IsFloat|types.IsComplex) != 0 {
			s.Form = Opaque
		} else if basic.Info()&types.IsBoolean != 0 {
			s.Form = Bool
		}
	}
	return s
}

func key(e ast.Expr) string {
	switch e := ast.Unparen(e).(type) {
	case *ast.SelectorExpr:
		return e.Sel.Name
	case *ast.IndexExpr:
		return key(e.X) + "[]"
	}
	return types.ExprString(e)
}

func (w *walker) offer(kind Kind, e ast.Expr) { w.found(e.End(), w.subject(kind, e)) }

// element offers some element of a slice or an array.
func (w *walker) element(kind Kind, of ast.Expr) {
	if part, ok := of.(*ast.SliceExpr); ok {
		of = part.X
	}
	w.offer(kind, &ast.IndexExpr{X: of, Index: ast.NewIdent("…"), Rbrack: of.End() - 1})
}

func (w *walker) use(kind Kind, e ast.Expr) {
	if e != nil && w.place(e) {
		w.offer(kind, e)
	}
}

// place visits what it takes to find e, and reports whether e may be in shared memory.
func (w *walker) place(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		v, ok := w.info.ObjectOf(e).(*types.Var)
		return ok && !v.IsField() && (w.shared[v] || v.Parent() == w.pkg.Scope())
	case *ast.SelectorExpr:
		if is[*types.Struct](w, e.X) {
			return w.place(e.X)
		}
		w.use(Read, e.X)
		return !w.info.Types[e].IsType()
	case *ast.IndexExpr:
		if is[*types.Array](w, e.X) {
			defer w.use(Read, e.Index)
			return w.place(e.X)
		}
		w.use(Read, e.X)
		w.use(Read, e.Index)
		if !is[*types.Slice](w, e.X) {
			w.offer(Map, e.X)
		}
		return !is[*types.Signature](w, e.X)
	case *ast.StarExpr:
		w.use(Read, e.X)
		return !w.info.Types[e].IsType()
	default:
		w.visit(e)
		return false
	}
}

func (w *walker) visit(n ast.Node) { ast.Inspect(n, w.step) }

// step deals with one node, and reports whether its children are still to be visited.
func (w *walker) step(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.Ident, *ast.SelectorExpr, *ast.IndexExpr, *ast.StarExpr:
		w.use(Read, n.(ast.Expr))
	case *ast.Field:
		for _, name := range n.Names {
			w.use(Write, name)
		}
	case *ast.ValueSpec:
		for _, e := range n.Values {
			w.use(Read, e)
		}
		for _, name := range n.Names {
			w.use(Write, name)
		}
	case *ast.AssignStmt:
		for _, e := range n.Lhs {
			if n.Tok != token.ASSIGN && n.Tok != token.DEFINE {
				w.use(Read, e)
			}
		}
		for _, e := range n.Rhs {
			w.use(Read, e)
		}
		for _, e := range n.Lhs {
			w.use(Write, e)
		}
	case *ast.IncDecStmt:
		w.use(Read, n.X)
		w.use(Write, n.X)
	case *ast.RangeStmt:
		w.use(Read, n.X)
		if w.offer(Channel, n.X); !is[*types.Slice](w, n.X) {
			w.offer(Map, n.X)
		}
		if n.Value != nil {
			w.element(Read, n.X)
		}
		w.use(Write, n.Key)
		w.use(Write, n.Value)
		w.visit(n.Body)
	case *ast.SelectStmt:
		w.cases(n)
		return true
	case *ast.SendStmt:
		w.offer(Channel, n.Chan)
		return true
	case *ast.CompositeLit:
		w.found(n.Lbrace, Subject{Kind: Write})
		w.found(n.Rbrace, Subject{Kind: Write})
		return true
	case *ast.UnaryExpr:
		if n.Op == token.ARROW {
			w.offer(Channel, n.X)
		} else if n.Op == token.AND {
			w.place(n.X)
		}
		return n.Op != token.AND
	case *ast.CallExpr:
		w.call(n)
	default:
		return true
	}
	return false
}

// cases offers a select's channels at its own line.
func (w *walker) cases(n *ast.SelectStmt) {
	for _, clause := range n.Body.List {
		var e ast.Expr
		switch comm := clause.(*ast.CommClause).Comm.(type) {
		case *ast.SendStmt:
			w.found(n.Pos(), w.subject(Channel, comm.Chan))
		case *ast.ExprStmt:
			e = comm.X
		case *ast.AssignStmt:
			e = comm.Rhs[0]
		}
		if receive, ok := ast.Unparen(e).(*ast.UnaryExpr); ok {
			w.found(n.Pos(), w.subject(Channel, receive.X))
		}
	}
}

func (w *walker) call(n *ast.CallExpr) {
	var on ast.Expr
	method := false
	if len(n.Args) > 0 {
		on = n.Args[0]
	}
	switch fn := ast.Unparen(n.Fun).(type) {
	case *ast.SelectorExpr:
		if v, ok := w.info.Uses[fn.Sel].(*types.Var); ok && v.IsField() {
			w.use(Read, fn)
		} else if !w.isPackage(fn.X) {
			on, method = fn.X, true
			w.use(Read, on)
		}
	default:
		w.use(Read, fn)
	}
	for _, e := range n.Args {
		w.use(Read, e)
	}
	if on == nil {
		return
	}
	s := w.subject(Call, on)
	s.Verb, _, _ = strings.Cut(key(n.Fun), "[")
	s.Method = method
	s.Several = !method && slices.ContainsFunc(n.Args[1:], func(e ast.Expr) bool {
		_, isFunc := e.(*ast.FuncLit)
		_, isLiteral := e.(*ast.BasicLit)
		return !isFunc && !isLiteral
	})
	w.found(n.Lparen, s)

	switch name, _ := n.Fun.(*ast.Ident); {
	case name == nil:
	case name.Name == "new":
		w.found(n.Lparen, Subject{Kind: Write})
	case name.Name == "close", name.Name == "len" && is[*types.Chan](w, on):
		w.offer(Channel, on)
	case is[*types.Map](w, on):
		w.offer(Map, on)
	case name.Name == "append", name.Name == "copy", name.Name == "clear":
		w.element(Write, on)
		if last := n.Args[len(n.Args)-1]; name.Name == "copy" || n.Ellipsis.IsValid() {
			w.element(Read, last)
		}
		if name.Name == "append" {
			w.element(Read, on)
		}
	}
}
