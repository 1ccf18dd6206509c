package debugger

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"pvos/internal/host/debugger"
	"pvos/tests/harness"
)

// A listener is a pvos that waits for gdb.
type listener struct {
	cmd    *exec.Cmd
	stdout strings.Builder
	said   string // up to the end of its invitation
}

func listen(t *testing.T, dir string, args ...string) *listener {
	t.Helper()
	l := &listener{cmd: harness.Command{Args: args, Dir: dir}.Cmd(t)}
	l.cmd.Stdout = &l.stdout
	stderr, _ := l.cmd.StderrPipe()
	if err := l.cmd.Start(); err != nil {
		t.Fatal(err)
	}
	for lines := bufio.NewScanner(stderr); !strings.Contains(l.said, "powers the machine off"); l.said += lines.Text() + "\n" {
		if !lines.Scan() {
			t.Fatalf("pvos did not listen:\n%s", l.said)
		}
	}
	go io.Copy(io.Discard, stderr)
	return l
}

// attach types, at a shell, the command that pvos has printed, and then types at gdb.
func (l *listener) attach(t *testing.T, typed ...string) harness.Result {
	command := regexp.MustCompile(`(?m)^  (\S*gdb.*)$`).FindStringSubmatch(l.said)
	if command == nil {
		t.Fatalf("no command in\n%s", l.said)
	}
	return harness.Result{Stdout: harness.Shell(t, "/", nil, `printf '%s\n' "$@" | `+command[1]+" 2>&1", typed...)}
}

func (l *listener) wantEnd(t *testing.T, stdout string) {
	t.Helper()
	if err := l.cmd.Wait(); err != nil || l.stdout.String() != stdout {
		t.Errorf("pvos ended with %v, and printed %q", err, &l.stdout)
	}
	if _, err := os.Lstat(filepath.Join(l.cmd.Dir, debugger.LinkName)); err == nil {
		t.Error("the link was left behind")
	}
}

func TestListenServesOneGDBAfterAnother(t *testing.T) {
	t.Parallel()
	l := listen(t, harness.Folder(t, shop), "debug", "-listen", ".")
	if info, err := os.Stat(filepath.Join(l.cmd.Dir, debugger.LinkName)); err != nil || info.Mode().Perm() != 0o700 {
		t.Errorf("the socket's folder is not private: %v, %v", info, err)
	}
	harness.WantInOrder(t, l.attach(t, "break main.go:15", "continue", "print till", "disconnect"), []string{"main.main ()", "$1 = 1000"})
	harness.WantInOrder(t, l.attach(t, "print amount", "scbs", "continue"), []string{"$1 = 200", "mutex 0 () free"})
	l.wantEnd(t, "balance 1100\n")
}

func TestListenTakesNoOnesLink(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, shop)
	link := filepath.Join(dir, debugger.LinkName)
	killed := listen(t, dir, "debug", "-listen", ".")
	left, _ := os.Readlink(link)
	defer os.RemoveAll(left)
	second := listen(t, dir, "debug", "-listen", ".")
	killed.cmd.Process.Kill()
	killed.cmd.Wait()
	third := listen(t, dir, "debug", "-listen", ".")
	if !strings.Contains(second.said, "another pvos is listening") || strings.Contains(third.said, "cannot") {
		t.Errorf("the second said\n%s\nand the third\n%s", second.said, third.said)
	}
	for _, l := range []*listener{third, second} {
		l.attach(t, "quit")
		l.wantEnd(t, "")
	}
	harness.WriteText(t, link, "mine")
	l := listen(t, dir, "debug", "-listen", ".")
	l.attach(t, "quit")
	if l.cmd.Wait(); harness.ReadText(t, link) != "mine" {
		t.Error("a user's file was replaced")
	}
}

// This does with a lab folder's configuration what VS Code's cppdbg does: it runs
// the task, and then drives gdb through its machine interface.
func TestListenServesAnEditor(t *testing.T) {
	t.Parallel()
	dir, _ := filepath.EvalSymlinks(t.TempDir())
	dir += "/my lab"
	harness.Run(t, "lab", "start", "before", dir).Want(t, 0)
	right, _ := harness.BeforeWork(t)
	harness.WriteText(t, dir+"/before.go", right)
	line := 1 + strings.Count(right[:strings.Index(right, "r.right.Wait()")], "\n")

	var launch struct {
		Configurations []struct{ PreLaunchTask, Cwd, Program, MIDebuggerPath, MIDebuggerServerAddress string }
	}
	var tasks struct {
		Tasks []struct {
			Label          string
			Args           []string
			ProblemMatcher struct {
				Background struct{ BeginsPattern, EndsPattern string }
			}
		}
	}
	page := harness.ReadText(t, harness.Root(), "docs", "debugging.md")
	for name, into := range map[string]any{"launch.json": &launch, "tasks.json": &tasks} {
		text := harness.ReadText(t, dir, ".vscode", name)
		if err := json.Unmarshal([]byte(strings.ReplaceAll(text, "${workspaceFolder}", dir)), into); err != nil || !strings.Contains(page, text) {
			t.Fatalf("%s is not JSON (%v), or docs/debugging.md does not show it", name, err)
		}
	}
	config, task := launch.Configurations[0], tasks.Tasks[0]
	l := listen(t, dir, task.Args...)
	patterns := task.ProblemMatcher.Background
	if task.Label != config.PreLaunchTask || !regexp.MustCompile("(?ms)"+patterns.BeginsPattern+".*"+patterns.EndsPattern).MatchString(l.said) {
		t.Errorf("the editor would not see that the task %+v is ready in\n%s", task, l.said)
	}

	gdb := exec.CommandContext(t.Context(), config.MIDebuggerPath, "--interpreter=mi")
	in, _ := gdb.StdinPipe()
	out, _ := gdb.StdoutPipe()
	if err := gdb.Start(); err != nil {
		t.Fatal(err)
	}
	replies := bufio.NewScanner(out)
	for _, exchange := range [][2]string{
		{"-gdb-set mi-async on", "^done"},
		{"-environment-cd " + strconv.Quote(config.Cwd), "^done"},
		{"-file-exec-and-symbols " + strconv.Quote(config.Program), "^done"},
		{"-target-select remote " + config.MIDebuggerServerAddress, "^connected"},
		{fmt.Sprintf(`-break-insert "%s/before.go:%d"`, dir, line), "^done"},
		{"-exec-continue", fmt.Sprintf(`fullname="%s/before.go",line="%d"`, dir, line)},
		{"-data-evaluate-expression *r", "right = {"},
		{`-interpreter-exec console "tcbs"`, "running on hart 0"},
		{"-gdb-exit", "^exit"},
	} {
		fmt.Fprintln(in, exchange[0])
		for !strings.Contains(replies.Text(), exchange[1]) {
			if !replies.Scan() || strings.HasPrefix(replies.Text(), "^error") {
				t.Fatalf("%s: %s", exchange[0], replies.Text())
			}
		}
		replies.Scan()
	}
	gdb.Wait()
	l.wantEnd(t, "")
}
