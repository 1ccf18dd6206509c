package model

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// The outline of a routine is its steps, in the order of its text, and between
// each two the shared fields that it tests or sets. Routines that it calls count
// as written out in place, so that moving code between functions changes nothing.
var (
	routines = strings.Fields(`Wait Signal TryWait Expire Create Delete Continue Delay Sleep Wakeup
		Suspend Resume Attend Yield Dispatch Park Unpark Rouse Poke Poked`)
	steps  = strings.Fields(`Acquire Release Attach Detach Remove SAVESW LOADSW Dispatch IPI WaitInterrupt`)
	fields = strings.Fields(`Count Handle Place Reason Lent result poked permit waiting wakeupWaiting
		Suspended fenced stale asleep polling PID`)
	private = strings.Fields(`PID fenced`) // a hart's own, so reading them is no event
	alarms  = strings.Fields(`setAlarm clearAlarm`)

	// These have no part in the locking, or reach the model by another way.
	unmodelled = regexp.MustCompile(`^([tT]race.*|MustHold.*|descendsFrom|Pause|interrupts)$`)
)

type outline struct {
	lines []string
	marks map[string]bool // since the last step
}

func (o *outline) mark(verb, field string) {
	if slices.Contains(fields, field) && !(verb == "tests " && slices.Contains(private, field)) {
		o.marks[verb+field] = true
	}
}

// call records a step, and reports whether the callee is to be written out instead.
func (o *outline) call(name, lastArgument string) (expand bool) {
	switch {
	case name == "Acquire" || name == "Release":
		o.step(name + " " + strings.TrimPrefix(lastArgument, "sched."))
	case slices.Contains(steps, name):
		o.step(name)
	case slices.Contains(alarms, name):
		o.marks["sets alarm"] = true
	default:
		return !unmodelled.MatchString(name)
	}
	return false
}

func (o *outline) step(name string) {
	if len(o.marks) > 0 {
		o.lines = append(o.lines, "    "+strings.Join(slices.Sorted(maps.Keys(o.marks)), ", "))
	}
	o.lines, o.marks = append(o.lines, name), map[string]bool{}
}

// outlineOf returns what walk records.
func outlineOf(walk func(*outline)) string {
	o := outline{marks: map[string]bool{}}
	walk(&o)
	o.step("end")
	return strings.Join(o.lines, "\n")
}

// goCode holds the functions of sem and sched, by name.
type goCode map[string]*ast.FuncDecl

func readKernel(t *testing.T) goCode {
	code := goCode{}
	for _, dir := range []string{"sched", "sem"} {
		paths, _ := filepath.Glob(filepath.Join("..", "..", dir, "*.go"))
		for _, path := range paths {
			file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
			if err != nil {
				t.Fatal(err)
			}
			for _, decl := range file.Decls {
				if f, ok := decl.(*ast.FuncDecl); ok && !strings.HasSuffix(path, "_test.go") {
					code[f.Name.Name] = f
				}
			}
		}
	}
	return code
}

var (
	debugOnly    = regexp.MustCompile(`^(sched\.)?(Checked|Tracing)\b`)
	otherPackage = regexp.MustCompile(`^(abi|riscv64|virt)\.`)
)

// walk records node. The verb says what it means there to name a field.
func (code goCode) walk(o *outline, node ast.Node, verb string) {
	if node == nil {
		return
	}
	ast.Inspect(node, func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.IfStmt:
			if !debugOnly.MatchString(types.ExprString(n.Cond)) {
				code.walk(o, n.Init, "")
				code.walk(o, n.Cond, "tests ")
				code.walk(o, n.Body, "")
			}
			code.walk(o, n.Else, "")
		case *ast.ForStmt:
			code.walk(o, n.Init, "")
			code.walk(o, n.Cond, "tests ")
			code.walk(o, n.Body, "") // not Post, which repeats Init
		case *ast.SwitchStmt:
			for _, clause := range n.Body.List {
				code.walk(o, n.Tag, "tests ")
				code.walk(o, clause, "")
			}
		case *ast.AssignStmt:
			for _, value := range n.Rhs {
				code.walk(o, value, "")
			}
			for _, target := range n.Lhs {
				if field, ok := target.(*ast.SelectorExpr); ok {
					o.mark("sets ", field.Sel.Name)
				}
			}
		case *ast.IncDecStmt:
			o.mark("sets ", lastName(n.X))
		case *ast.SelectorExpr:
			if verb != "" && lastName(n.X) != "abi" {
				o.mark(verb, n.Sel.Name)
			}
			return true
		case *ast.CallExpr:
			code.walkCall(o, n, verb)
		default:
			return true
		}
		return false
	})
}

func (code goCode) walkCall(o *outline, call *ast.CallExpr, verb string) {
	name, last := lastName(call.Fun), ""
	if strings.HasPrefix(name, "Store") || strings.HasPrefix(name, "Swap") {
		o.mark("sets ", lastName(call.Args[0]))
	}
	for _, argument := range call.Args {
		code.walk(o, argument, verb)
		last = types.ExprString(argument)
	}
	if o.call(name, last) && code[name] != nil && !otherPackage.MatchString(types.ExprString(call.Fun)) {
		code.walk(o, code[name].Body, "")
	}
}

// lastName returns c for c, a.b.c and &a.b.c.
func lastName(e ast.Expr) string {
	text := types.ExprString(e)
	return text[strings.LastIndexByte(text, '.')+1:]
}

// promela holds the bodies of the model's routines, by name.
type promela map[string]string

var (
	comment = regexp.MustCompile(`(?s)/\*.*?\*/`)
	inline  = regexp.MustCompile(`(?m)^inline (\w+)\(.*?\) \{(.*\}$|(?s:.*?)^\})`)
	lexeme  = regexp.MustCompile(`::|->|\n|\.(\w+)(\+\+|--| = )?|(\w+)\((?:[^()\n]*, (Rank\w+)\))?`)
)

func readModel(t *testing.T) promela {
	model := promela{}
	for _, m := range inline.FindAllStringSubmatch(comment.ReplaceAllString(read(t, "kernel.pml"), ""), -1) {
		model[m[1]] = m[2]
	}
	model["Dispatch"] = model["DispatchBody"] // the call itself is a goto
	return model
}

func (model promela) walk(o *outline, body string) {
	inGuard := false
	for _, m := range lexeme.FindAllStringSubmatch(body, -1) {
		switch field, operator, callee, rank := m[1], m[2], m[3], m[4]; {
		case callee != "":
			if o.call(callee, rank) {
				model.walk(o, model[callee])
			}
		case operator != "":
			o.mark("sets ", field)
		case field == "":
			inGuard = m[0] == "::"
		case inGuard:
			o.mark("tests ", field)
		}
	}
}

func TestModelFollowsTheKernel(t *testing.T) {
	code, model := readKernel(t), readModel(t)
	for _, name := range routines {
		if code[name] == nil || model[name] == "" {
			t.Errorf("%s must be in both the kernel and kernel.pml", name)
			continue
		}
		built := outlineOf(func(o *outline) { code.walk(o, code[name].Body, "") })
		modelled := outlineOf(func(o *outline) { model.walk(o, model[name]) })
		if built != modelled {
			t.Errorf("%s has drifted: change kernel.pml to match, and run make test-model\n--- the kernel\n%s\n--- the model\n%s", name, built, modelled)
		}
	}
}
