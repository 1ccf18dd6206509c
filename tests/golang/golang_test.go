// Package golang runs Go's own language tests on the kernel, unchanged: the files
// of the toolchain's test folder that open with "// run".
package golang

import (
	"bytes"
	_ "embed"
	"errors"
	"flag"
	"fmt"
	"go/build"
	"go/build/constraint"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	pvosbuild "pvos/internal/host/build"
	"pvos/tests/harness"
)

var all = flag.Bool("all", false, "run Go's language tests, about a thousand")

//go:embed failures.txt
var failuresText string

func TestMain(m *testing.M) { harness.Main(m) }

// A program is one of Go's tests.
type program struct {
	name  string   // its path in the test folder
	files []string // itself, and any that its first line names
	args  []string
}

func TestGo(t *testing.T) {
	if !*all {
		t.Skip("make test-go runs these")
	}
	tool, err := pvosbuild.FindToolchain(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	programs, err := findPrograms(filepath.Join(tool.Root, "test"))
	if err != nil || len(programs) == 0 {
		t.Fatalf("%s has no test folder to run (%v): use a Go from https://go.dev/dl/", tool.Root, err)
	}
	failures := knownFailures()
	t.Logf("%s: %d programs, of which %d are known to fail", tool.Version, len(programs), len(failures))
	t.Setenv(pvosbuild.CacheEnv, t.TempDir()) // a thousand images would push out the user's own

	for _, p := range programs {
		sign, known := failures[p.name]
		delete(failures, p.name)
		t.Run(p.name, func(t *testing.T) {
			t.Parallel()
			switch err := p.run(t); {
			case err == nil && known:
				t.Error("it passes: take it out of failures.txt")
			case err != nil && !(known && strings.Contains(err.Error(), sign)):
				t.Errorf("%.2000s", err)
			}
		})
	}
	for name := range failures {
		t.Errorf("failures.txt names %s, which is not among the programs", name)
	}
}

// knownFailures returns, for each program that cannot pass, a text that its failure shows.
func knownFailures() map[string]string {
	failures := map[string]string{}
	for line := range strings.Lines(failuresText) {
		if name, sign, ok := strings.Cut(line, " "); ok && name != "#" {
			failures[name] = strings.TrimSpace(sign)
		}
	}
	return failures
}

func findPrograms(root string) (programs []program, err error) {
	guest := build.Default
	guest.GOOS, guest.GOARCH, guest.CgoEnabled = "linux", "riscv64", false
	err = filepath.WalkDir(root, func(path string, d fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" {
			if filepath.Ext(path) == ".dir" { // the parts of a test of another kind
				return fs.SkipDir
			}
			return err
		}
		source, err := os.ReadFile(path)
		words := recipe(string(source))
		if err != nil || len(words) == 0 || words[0] != "run" {
			return err
		}
		if match, err := guest.MatchFile(filepath.Split(path)); !match {
			return err
		}
		p := program{name: strings.TrimPrefix(path, root+"/"), files: []string{path}}
		for _, word := range words[1:] {
			if strings.HasPrefix(word, "-") {
				break // flags for the compiler, which pvos does not take
			} else if strings.HasSuffix(word, ".go") {
				p.files = append(p.files, filepath.Join(filepath.Dir(path), word))
			} else {
				p.args = append(p.args, word)
			}
		}
		programs = append(programs, p)
		return nil
	})
	return programs, err
}

// recipe returns the words of the comment that says what kind of test a file is.
func recipe(source string) []string {
	for line := range strings.Lines(source) {
		if line = strings.TrimSpace(line); line != "" && !constraint.IsGoBuild(line) && !constraint.IsPlusBuild(line) {
			return strings.Fields(strings.TrimPrefix(line, "//"))
		}
	}
	return nil
}

// run applies Go's own rule: status 0, and no output but that of the .out file.
func (p program) run(t *testing.T) error {
	want, err := os.ReadFile(strings.TrimSuffix(p.files[0], ".go") + ".out")
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		t.Fatal(err)
	}
	args := []string{"run", "-harts", "2", "-mem", "512", "-timeout", "30m", p.operand(t), "--"}
	got, err := exec.CommandContext(t.Context(), harness.Binary(t), append(args, p.args...)...).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, got)
	}
	if !bytes.Equal(got, want) {
		return fmt.Errorf("wrong output:\n%s\nwant:\n%s", got, want)
	}
	return nil
}

// operand returns the program as pvos takes it: one file, or a folder of several.
func (p program) operand(t *testing.T) string {
	if len(p.files) == 1 {
		return p.files[0]
	}
	texts := map[string]string{}
	for _, path := range p.files {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(text)
	}
	return harness.Folder(t, texts)
}
