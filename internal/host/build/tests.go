package build

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strings"
)

func isTest(name string) bool { return strings.HasSuffix(name, "_test.go") }

// OnlyTests reports whether dir is a folder that has tests, and no func main to run.
func OnlyTests(dir string) bool {
	names, _ := program{dir: dir}.goFiles(nil)
	return slices.ContainsFunc(names, isTest) && !slices.ContainsFunc(names, func(name string) bool {
		return !isTest(name) && hasMain(filepath.Join(dir, name))
	})
}

func hasMain(path string) bool {
	file, _ := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
	return file != nil && file.Name.Name == "main" && slices.ContainsFunc(file.Decls, func(d ast.Decl) bool {
		fn, ok := d.(*ast.FuncDecl)
		return ok && fn.Recv == nil && fn.Name.Name == "main"
	})
}
