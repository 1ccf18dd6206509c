package debugger

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/tests/harness"
)

const gdbPrompt = "(gdb) "

// The page is the test: its commands are typed in order, and each must answer
// with the lines that stand under it.
func TestDebuggingPageSingleStepsAWait(t *testing.T) {
	t.Parallel()
	page, _ := os.ReadFile("../../docs/debugging.md")
	var blocks string
	for _, block := range regexp.MustCompile("(?s)```\n(.*?)```").FindAllStringSubmatch(string(page), -1) {
		blocks += block[1]
	}
	exchanges := strings.Split(blocks, gdbPrompt)
	start := harness.Command{Args: strings.Fields(strings.TrimPrefix(exchanges[0], "$ pvos "))}
	if !strings.Contains(blocks, "SAVESW") || !strings.Contains(blocks, "LOADSW") {
		t.Fatalf("the page's commands are\n%s", blocks)
	}
	for _, exchange := range exchanges[1:] {
		command, _, _ := strings.Cut(exchange, "\n")
		start.Stdin += command + "\n"
	}
	r := start.Run(t).Want(t, 0)
	answers := strings.Split(r.Stdout, gdbPrompt)
	if len(answers) <= len(exchanges) {
		t.Fatalf("gdb did not take every command: %v", r)
	}
	last := len(exchanges) - 1
	answers[last] = strings.Join(answers[last:], "") // the program's output may trail gdb's
	for i := 1; i <= last; i++ {
		lines := strings.Split(harness.Blanks.ReplaceAllString(strings.TrimSpace(exchanges[i]), " "), "\n")
		harness.WantInOrder(t, harness.Result{Args: lines[:1], Stdout: answers[i], Stderr: r.Stderr}, lines[1:])
	}
}

func TestDebugStopsAtADeadlockBeforeTheReport(t *testing.T) {
	t.Parallel()
	r := harness.Run(t, "debug", "deadlock", "-harts", "2", "-ex", "continue", "-ex", "scbs", "-ex", "stateword nobody", "-ex", "continue").
		Want(t, 121, "This is a cycle", "Give the name or the PID")
	harness.WantInOrder(t, r, []string{"main.main ()", "func main() {", "about to end the run", "fork1 -1 (Plato) free"})
}

func TestCtrlCInGDBStopsTheMachine(t *testing.T) {
	t.Parallel()
	u := harness.SitAt(t, "debug", "tests/reports/scenes", "--", "busy")
	u.Press("", gdbPrompt)
	u.Press("continue\n", "in place")
	u.Press("\x03", "SIGINT", gdbPrompt)
	u.Press("tcbs\n", "hopeful", "waiting on s", gdbPrompt)
	u.Leave("quit\n")
}

func TestDebugWithoutGDBSaysHowToInstallIt(t *testing.T) {
	t.Parallel()
	bin := t.TempDir()
	for _, tool := range []string{"go", "qemu-system-riscv64"} {
		path, _ := exec.LookPath(tool)
		os.Symlink(path, filepath.Join(bin, tool))
	}
	harness.Command{Args: []string{"debug", "before"}, Env: []string{"PATH=" + bin}}.Run(t).Want(t, 125, "apt-get install gdb-multiarch")
}
