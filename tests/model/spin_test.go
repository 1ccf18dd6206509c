// Package model checks Promela models of the lecture's pseudocode with SPIN. docs/models.md explains them.
package model

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

var withSPIN = flag.Bool("spin", false, "check the models, which takes SPIN and a C compiler")

// hang is SPIN's name for a state in which nothing can move and a hart has not halted.
const hang = "invalid end state"

// A search is one run of SPIN.
type search struct {
	model   string
	options []string // for the preprocessor
}

var (
	violation = regexp.MustCompile(`pan:1: (?:assertion violated[ (!]*(\w+)|(` + hang + `))`)
	stored    = regexp.MustCompile(`(\d+) states, stored`)
	storyLine = regexp.MustCompile(`(?m)^hart .*$`)
)

// want fails the test unless the named property is violated. With no name, it
// fails unless every state was visited and none is wrong.
func (s search) want(t *testing.T, property string) {
	if !*withSPIN {
		t.Skip("make test-model runs SPIN")
	}
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(".")); err != nil {
		t.Fatal(err)
	}
	run := func(name string, args ...string) string {
		cmd := exec.CommandContext(t.Context(), name, args...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", cmd, err, out)
		}
		return string(out)
	}

	// Breadth first, for a shortest counterexample. An optimizing compiler costs more time than it saves.
	compile := []string{"-w", "-O0", "-DSAFETY", "-DNOFAIR", "-DMEMLIM=3000", "-DBFS", "-DNOREDUCE", "-o", "pan", "pan.c"}
	run("spin", append(s.options, "-a", s.model)...)
	run("gcc", compile...)
	report := run("./pan", "-m100000", "-w23", "-n")

	found := ""
	if m := violation.FindStringSubmatch(report); m != nil {
		found = m[1] + m[2]
	} else if !strings.Contains(report, "errors: 0") || strings.Contains(report, "Search not completed") || strings.Contains(report, "too small") {
		t.Fatalf("the search was cut short:\n%s", report)
	}
	if found != property {
		t.Fatalf("want the violation %q, got %q:\n%s", property, found, report)
	}
	t.Log(stored.FindString(report))
	if found != "" {
		replay := run("spin", append(s.options, "-T", "-k", filepath.Base(s.model)+".trail", s.model)...)
		t.Logf("%s:\n%s", found, strings.Join(storyLine.FindAllString(replay, -1), "\n"))
	}
}

func TestLecture(t *testing.T) {
	for _, c := range []struct{ name, model, options, violates string }{
		{"test and then set", "spinlock", "", "mutual_exclusion"},
		{"TSL", "spinlock", "-DTSL", ""},
		{"WAIT to the letter", "wait", "", "someone_ready"},
		{"LOADSW inside the lock", "wait", "-DLOCK_RL -DIDLE", hang},
		{"no lock on RL", "wait", "-DRELEASE -DIDLE", "one_hart"},
		{"nobody is ready", "wait", "-DRELEASE -DLOCK_RL", "someone_ready"},
		{"WAIT with all three mended", "wait", "-DRELEASE -DLOCK_RL -DIDLE", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			search{model: c.model + ".pml", options: strings.Fields(c.options)}.want(t, c.violates)
		})
	}
}
