package cli

import (
	"strings"
	"testing"

	"pvos/tests/harness"
)

// versionProbe says what a loop variable and panic(nil) mean to it. The first is
// the compiler's to decide, and the second the runtime's.
const versionProbe = `
func Probe() (loop, panicked string) {
	var saved []*int
	for i := 0; i < 2; i++ {
		saved = append(saved, &i)
	}
	loop = map[bool]string{true: "shared", false: "fresh"}[saved[0] == saved[1]]
	defer func() { panicked = map[bool]string{true: "nil", false: "error"}[recover() == nil] }()
	panic(nil)
}
`

func oldModule(t *testing.T, goMod string) string {
	return harness.Folder(t, map[string]string{
		"go.mod":       "module old\n" + goMod,
		"part/part.go": "package part\n" + versionProbe,
		"main.go": `package main

import (
	"fmt"

	"old/part"
)

func main() {
	fmt.Println(Probe())
	fmt.Println(part.Probe())
}
` + versionProbe,
		"part/part_test.go": "package part_test\n\nimport \"testing\"\n\nfunc TestProbe(t *testing.T) { t.Log(Probe()) }\n" + versionProbe,
	})
}

// The go command on the host says what is right.
func TestCLIKeepsAProgramsVersionOfGo(t *testing.T) {
	t.Parallel()
	seen := map[string]bool{}
	for _, c := range []struct{ goMod, program, note string }{
		{"go 1.20\n", ".", ""},
		{"go 1.21.3\n", ".", ""},
		{"go 1.22\n", ".", ""},
		{"", ".", ""},
		{"go 1.21\ngodebug default=go1.20\n", ".", ""},
		{"go 1.21\n", "main.go", "name its folder to get the loop variables of go1.21"},
	} {
		dir := oldModule(t, c.goMod)
		want := harness.Shell(t, dir, nil, `go run "$1"`, c.program)
		wantStdout(t, harness.Command{Args: []string{"run", c.program}, Dir: dir}.Run(t).Want(t, 0, c.note), want)
		seen[want] = true
	}
	if len(seen) != 4 {
		t.Errorf("the cases tell apart only %v", seen)
	}
	if r := harness.Run(t, "test", "-v", oldModule(t, "go 1.20\n")+"/part").Want(t, 0); !strings.Contains(r.Stdout, "shared nil") {
		t.Error(r)
	}
}

func TestCLIExploresAProgramInItsVersionOfGo(t *testing.T) {
	t.Parallel()
	for goMod, status := range map[string]int{"go 1.21\n": 122, "go 1.22\n": 0} {
		dir := harness.Folder(t, map[string]string{
			"go.mod":  "module old\n" + goMod,
			"main.go": "package main\n\nimport \"old/part\"\n\nfunc main() { part.Greet() }\n",
			"part/part.go": `package part

func Greet() {
	said := make(chan string, 2)
	for _, name := range []string{"ann", "ben"} {
		go func() { said <- name }()
	}
	<-said
	<-said
}
`})
		harness.Run(t, "explore", dir).Want(t, status)
	}
}

func TestCLIHoldsAProgramToItsGoLine(t *testing.T) {
	t.Parallel()
	run := func(goMod string) harness.Result {
		return harness.Run(t, "run", harness.Folder(t, map[string]string{
			"go.mod": "module m\n" + goMod, "main.go": "package main\n\nfunc main() {\n\tfor range 2 {\n\t}\n}\n",
		}))
	}
	run("go 1.21\n").Want(t, 125, "main.go:4:12", "requires go1.22 or later")
	run("").Want(t, 0, "go.mod has no go line")
	run("go 1.999\n").Want(t, 125, "asks for Go 1.999", "lower the go line")
}
