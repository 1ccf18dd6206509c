package grading

import (
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pvos/qemu"
	"pvos/tests/harness"
)

// sabotage returns an environment in which the named step runs a shell command
// first, the first time that it is reached. Once only, since a host that fails
// for one build and not for the next is the one that looks like a student's fault.
func sabotage(t *testing.T, step, command string) (env []string, reached func() bool) {
	realGo := filepath.Join(strings.TrimSpace(harness.Shell(t, ".", nil, "go env GOROOT")), "bin", "go")
	realQEMU, err := exec.LookPath(qemu.Command)
	if err != nil {
		t.Fatal(err)
	}
	const start = "#!/bin/sh\nstep() { if [ \"$1\" = \"$STEP\" ] && mkdir \"$FAKE/spent\" 2>/dev/null; then : >\"$FAKE/reached\"; eval \"$FAULT\"; fi; }\n"
	fake := harness.Folder(t, map[string]string{
		"bin/go": start + `unset GOROOT; case $1 in
			env) "$REAL_GO" "$@" | sed "s|^${REAL_GO%/bin/go}\$|$FAKE|" ;;
			build) step go; shift; exec "$REAL_GO" build -toolexec "$FAKE/tool" "$@" ;;
			*) exec "$REAL_GO" "$@" ;;
			esac`,
		"tool":                start + `[ "$2" = -V=full ] || step "${1##*/}"; exec "$@"`,
		"bin/" + qemu.Command: start + `[ "$1" = --version ] || step qemu; exec "$REAL_QEMU" "$@"`,
	})
	env = []string{"PATH=" + fake + "/bin:" + os.Getenv("PATH"), "FAKE=" + fake, "STEP=" + step, "FAULT=" + command, "REAL_GO=" + realGo, "REAL_QEMU=" + realQEMU}
	return env, func() bool {
		_, err := os.Stat(filepath.Join(fake, "reached"))
		return err == nil
	}
}

// rearm, in a sabotage's command, has it run the next time too.
const rearm = `rmdir "$FAKE/spent"; `

// fresh returns a right solution that is in no cache.
func fresh() string { return right + "\nvar Nonce = \"" + rand.Text() + "\"\n" }

func wantNoScore(t *testing.T, dir, name string) {
	t.Helper()
	if _, err := os.Stat(filepath.Join(dir, "grades", name)); err == nil {
		t.Errorf("%s has feedback", name)
	}
	if row := gradebookIn(t, dir, "grades")[name]; row["score"] != "" || row["status"] != "not graded" || row["note"] == "" {
		t.Errorf("got %q", row)
	}
}

func TestGradeGivesNoScoreWhenAStepFails(t *testing.T) {
	t.Parallel()
	// A shortage lasts, since a build that meets one is tried again.
	const killed, noThread = "kill -9 $$", rearm + "echo 'runtime: failed to create new OS thread (have 2 already; errno=11)' >&2; exit 2"
	const roster = "Student,ID,Section,Lab (7)\nAnn,1,A,55\n"
	for _, c := range []struct{ name, step, fault, env, flag string }{
		{name: "unpacking has no folder", env: "TMPDIR=/dev/null/none"},
		{name: "time runs out", flag: "-timeout=1ns"},
		{name: "go is killed", step: "go", fault: killed},
		{name: "go cannot fork", step: "go", fault: rearm + "echo 'go: fork/exec compile: resource temporarily unavailable' >&2; exit 1"},
		{name: "the compiler is killed", step: "compile", fault: killed},
		{name: "the compiler has no thread", step: "compile", fault: noThread},
		{name: "the linker is killed", step: "link", fault: killed},
		{name: "the linker has no room", step: "link", fault: rearm + "echo 'link: mapping output file failed: no space left on device' >&2; exit 1"},
		{name: "QEMU is killed", step: "qemu", fault: killed},
		{name: "QEMU has no thread", step: "qemu", fault: "echo 'qemu: qemu_thread_create: Resource temporarily unavailable' >&2; exit 1"},
		{name: "QEMU ends without a word", step: "qemu", fault: "exit 0"},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := harness.Folder(t, map[string]string{
				"in.zip": zipOf(map[string]string{"ann_1_101_lab.zip": zipOf(map[string]string{"tiny.go": fresh()})}), "roster.csv": roster,
			})
			env, reached := sabotage(t, c.step, c.fault)
			args := append(strings.Fields(c.flag), "-strict", "-roster", "roster.csv", "in.zip")
			gradeTiny(t, dir, append(env, strings.Fields(c.env)...), args...).Want(t, 125, "1 of 1 submissions were not graded")
			wantNoScore(t, dir, "ann")
			if got := harness.ReadText(t, dir, "grades", "upload.csv"); got != roster || reached() != (c.step != "") {
				t.Errorf("the step was reached: %v; the upload is %q", reached(), got)
			}
		})
	}
}

func TestGradeSaysWhenItCannotWrite(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, map[string]string{"ann/tiny.go": right})
	env, _ := sabotage(t, "qemu", `rm -r "$OUT"; : >"$OUT"`)
	gradeTiny(t, dir, append(env, "OUT="+filepath.Join(dir, "grades")), "ann").Want(t, 125, "cannot write the grades")
}

func TestGradeGoesOnAfterASignal(t *testing.T) {
	t.Parallel()
	for _, signal := range []string{"INT", "KILL"} {
		t.Run(signal, func(t *testing.T) {
			dir := harness.Folder(t, map[string]string{"class/ann/tiny.go": right, "class/bo/tiny.go": partial, "class/cy/tiny.go": partial})
			// It strikes at bo's first QEMU.
			env, _ := sabotage(t, "qemu", `if [ -e "$OUT/ann" ]; then kill -`+signal+` $PPID; exit 1; else `+rearm+`fi`)
			args := []string{"grade", "-lab", tiny(), "-jobs", "1", "-o", "grades", "class"}
			out, err := harness.Command{Args: args, Dir: dir, Env: append(env, "OUT="+filepath.Join(dir, "grades"))}.Cmd(t).CombinedOutput()
			if err == nil {
				t.Fatalf("it was not stopped: %s", out)
			}
			if signal == "INT" {
				wantNoScore(t, dir, "bo")
			}
			harness.Command{Args: args, Dir: dir}.Run(t).Want(t, 125, "go on there with -resume grades")
			harness.Command{Args: append(args, "-resume", "grades"), Dir: dir}.Run(t).Want(t, 0, "2 of 3 submissions were not checked again")
			wantResults(t, 100, dir, "grades", "ann")
			wantResults(t, 40, dir, "grades", "cy")
		})
	}
}
