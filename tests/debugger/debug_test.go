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
	_, walk, _ := strings.Cut(string(page), "## One WAIT")
	for _, block := range regexp.MustCompile("(?s)```\n(.*?)```").FindAllStringSubmatch(walk, -1) {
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
	r := start.Run(t).Want(t, 0, "-seed repeats a run only with the same image")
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

// shop shares its variables with closures, and keeps some in a second package.
var shop = map[string]string{
	"go.mod": "module shop\n\ngo 1.26\n",
	"main.go": `package main

import (
	"fmt"

	"pvos/sys"
	"shop/tax"
)

func main() {
	till, mutex := 1000, sys.CreateSem("mutex", 1)
	paid, names := []int{}, map[string]int{"ann": 1}
	pay := func(amount int) {
		mutex.Wait()
		till += amount
		paid = append(paid, tax.On(amount)+len(names))
		mutex.Signal()
	}
	pay(200)
	sys.Spawn("teller", func() { pay(-100) }).Join()
	fmt.Println("balance", till)
}
`,
	"tax/tax.go": "package tax\n\nfunc On(price int) int {\n\tdue := price / 10\n\treturn due\n}\n",
}

func debug(t *testing.T, args []string, commands ...string) harness.Result {
	t.Helper()
	args = append([]string{"debug"}, args...)
	for _, c := range commands {
		args = append(args, "-ex", c)
	}
	return harness.Run(t, args...).Want(t, 0)
}

func TestDebugPrintsTheProgramsVariables(t *testing.T) {
	t.Parallel()
	r := debug(t, []string{harness.Folder(t, shop)}, "break main.go:15", "continue", "print till", "print amount", "tcbs", "tbreak tax.go:5", "continue", "print due",
		"continue", "print till + amount", "print paid", "print names", "set var till = 5000", "delete", "continue")
	harness.WantInOrder(t, r, []string{"$1 = 1000", "$2 = 200", "main.go:14", "$3 = 20", "$4 = 1100", "{21}", `["ann"] = 1`, "balance 4900"})
	if strings.Contains(r.Stderr, "optimized") {
		t.Error(r)
	}
}

func TestRunInGDBGetsAPlainAnswer(t *testing.T) {
	t.Parallel()
	r := debug(t, []string{harness.Folder(t, shop)}, "run", "continue", "r", "start").Want(t, 0, "already running")
	if strings.Count(r.Stderr, "The program has ended. To start it again") != 2 {
		t.Error(r)
	}
	if r := debug(t, []string{harness.Folder(t, shop)}, "kill"); strings.Contains(r.Stderr, "cut short") {
		t.Error(r)
	}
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
