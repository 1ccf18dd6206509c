package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"pvos/tests/harness"
)

const cliProgram = "tests/cli/testdata/scenarios"

// runScenario runs one of cliProgram's scenarios. Flags go before "--" in words.
func runScenario(t *testing.T, words string) harness.Result {
	t.Helper()
	return harness.Run(t, scenarioArgs(words)...)
}

func scenarioArgs(words string) []string {
	return append([]string{"run", cliProgram}, strings.Fields(words)...)
}

func wantStdout(t *testing.T, r harness.Result, want string) {
	t.Helper()
	if r.Stdout != want {
		t.Fatalf("want the %d bytes %.200q on standard output, got %d: %v", len(want), want, len(r.Stdout), r)
	}
}

func TestCLIRefusesBadCommandLines(t *testing.T) {
	for line, want := range map[string]string{
		"":                           "pvos run PROGRAM",
		"rnu before":                 `"rnu" is not a command`,
		"embed.go":                   "put `pvos run` in front",
		"help nothing":               `"nothing" is not a command`,
		"version 2":                  `unexpected argument "2"`,
		"run":                        "name a PROGRAM",
		"run before extra":           "after --",
		"run before -hart 2":         "there is no flag -hart",
		"run before -harts":          "needs an argument",
		"run -harts two before":      `invalid value "two"`,
		"run -harts 0 before":        "from 1 to 8 harts",
		"run -harts 9 before":        "from 1 to 8 harts",
		"run -mem 1 before":          "-mem 1: the machine has from",
		"run -mem 99999 before":      "-mem 99999: the machine has from",
		"run -timeout 5 before":      "with its unit",
		"run -timeout -1s before":    "with its unit",
		"run -seed -1 before":        `invalid value "-1"`,
		"run missing.go":             `"missing.go": no such file`,
		"run embed":                  `did you mean "embed.go"`,
		"run go.mod":                 "not a Go program",
		"run .ci":                    "holds no .go file",
		"run sem":                    "is package sem",
		"run tests/cli/main_test.go": "`pvos test`",
		"build before":               "name the image with -o",
		"build -o new.go before":     "a name for a source file",
		"build -o no/dir.img before": `there is no folder "no"`,
		"test " + cliProgram:         "holds no tests",
		"test embed.go":              "name the folder",
		"test -run ( tests":          "-run: error parsing regexp",

		"run before -- " + strings.Repeat("x", 40_000): "pass long text on standard input",
	} {
		wantStdout(t, harness.Run(t, strings.Fields(line)...).Want(t, 125, want), "")
	}
}

func TestCLIHelpCoversEveryCommand(t *testing.T) {
	overview := harness.Run(t, "help").Want(t, 0).Stdout
	for _, name := range strings.Fields("run build test demos doctor version help") {
		if !strings.Contains(overview, "  pvos "+name+" ") {
			t.Errorf("help leaves out %s:\n%s", name, overview)
		}
	}
	for _, row := range regexp.MustCompile(`(?m)^  pvos (\w+)`).FindAllStringSubmatch(overview, -1) {
		page := harness.Run(t, "help", row[1]).Want(t, 0).Stdout
		if !strings.HasPrefix(page, "usage: pvos "+row[1]) {
			t.Errorf("help %s:\n%s", row[1], page)
		}
		wantStdout(t, harness.Run(t, row[1], "-h").Want(t, 0), page)
	}
}

func TestCLIListsEveryDemo(t *testing.T) {
	r := harness.Run(t, "demos").Want(t, 0, "  deadlock: ", "  race: ")
	list := r.Stdout + r.Stderr
	demos, _ := filepath.Glob(filepath.Join(harness.Root(), "demos", "*", "main.go"))
	if len(demos) == 0 {
		t.Fatal("no demos")
	}
	for _, file := range demos {
		name := filepath.Base(filepath.Dir(file))
		if !regexp.MustCompile(`(?m)^ *` + name + `:? +\S.*\.$`).MatchString(list) {
			t.Errorf("no sentence about %s:\n%s", name, list)
		}
	}
}

func TestCLIVersion(t *testing.T) {
	if r := harness.Run(t, "--version").Want(t, 0); !regexp.MustCompile(`^pvos \S+ \(sources [0-9a-f]{12}, TamaGo v1`).MatchString(r.Stdout) {
		t.Error(r)
	}
}

func TestCLIDoctor(t *testing.T) {
	t.Parallel()
	if r := (harness.Command{Args: []string{"doctor"}, Dir: t.TempDir()}).Run(t).Want(t, 0); !strings.Contains(r.Stdout, "a demo ran on 4 harts") {
		t.Error(r)
	}
	r := harness.Command{Args: []string{"doctor"}, Env: []string{"PATH=" + t.TempDir()}}.Run(t).Want(t, 125, "Go, QEMU")
	if !strings.Contains(r.Stdout, "go.dev/dl") || !strings.Contains(r.Stdout, "qemu-system-misc") {
		t.Errorf("no mend: %v", r)
	}
}

func TestCLINamesAnUntestedGoBeforeBuilding(t *testing.T) {
	fake := harness.Folder(t, map[string]string{"bin/go": `#!/bin/sh
[ "$1" = env ] || { echo 'the build began' >&2; exit 1; }
echo "${0%/bin/go}"; echo $RELEASE
`})
	run := func(release string) harness.Result {
		return harness.Command{Args: []string{"run", "before"}, Env: []string{pathWith(fake + "/bin"), "RELEASE=" + release}}.Run(t)
	}
	if r := run("go1.99.0").Want(t, 125, "the build began"); !strings.HasPrefix(r.Stderr, "pvos: go1.99.0 is untested") {
		t.Error(r)
	}
	if r := run("go1.27.1").Want(t, 125, "the build began"); strings.Contains(r.Stderr, "untested") {
		t.Error(r)
	}
	run("go1.22.5").Want(t, 125, "go1.22.5 is too old", "go.dev/dl")
}

func pathWith(dir string) string { return "PATH=" + dir + ":" + os.Getenv("PATH") }

func TestCLIBuildErrorsNameTheUsersFile(t *testing.T) {
	t.Parallel()
	const typo = "package main\n\nfunc main() {\n\tnope()\n}\n"
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + typo)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	dir := harness.Folder(t, map[string]string{
		"Übung 1/typo.go":   typo,
		"wide.go":           string(wide),
		"unmarked.go":       string(wide[2:]),
		"empty.go":          "",
		"latin.go":          typo + "// \xe9\n",
		"mac.go":            strings.ReplaceAll(typo, "\n", "\r"),
		"import.go":         "package main\n\nimport \"fmtt\"\n\nfunc main() { fmtt.Print() }\n",
		"module/go.mod":     "module m\n",
		"module/main.go":    "package main\n\nimport _ \"m/sub\"\n\nfunc main() {}\n",
		"module/sub/sub.go": "package sub\n\nvar n int = \"\"\n",
		"deep/go.mod":       "module m\n",
		"deep/main.go":      "package main\n\nimport _ \"m/sub\"\n\nfunc main() {}\n",
		"deep/sub/sub.go":   string(wide),
		"badmod/go.mod":     "module m\nrequier x\n",
		"badmod/main.go":    typo,
	})
	for program, want := range map[string]string{
		"Übung 1/typo.go": "\nÜbung 1/typo.go:4:2: undefined: nope",
		dir + "/Übung 1":  "\n" + dir + "/Übung 1/typo.go:4:2: undefined: nope",
		"wide.go":         `"wide.go" is saved as UTF-16`,
		"unmarked.go":     `"unmarked.go" is saved as UTF-16`,
		"latin.go":        "latin.go:6: this line is not UTF-8",
		"mac.go":          "with CR alone",
		"empty.go":        "\nempty.go:1:1: expected 'package'",
		"import.go":       "\nimport.go:3:8: package fmtt is not in std",
		"module":          "\nmodule/sub/sub.go:3:13: cannot use",
		"deep":            `"deep/sub/sub.go" is saved as UTF-16`,
		"badmod":          "badmod/go.mod:2: unknown directive",
	} {
		r := harness.Command{Args: []string{"run", program}, Dir: dir}.Run(t).Want(t, 125, want)
		if strings.Contains(r.Stderr, "pvos-v1") || strings.Contains(r.Stderr, "0.0.pvos.go") {
			t.Errorf("the message shows our scaffolding: %v", r)
		}
	}
}
