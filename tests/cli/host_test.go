package cli

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"pvos/internal/host/build"
	"pvos/internal/host/fault"
	"pvos/tests/harness"
)

const hello = "package main\n\nfunc main() { print(\"hello\") }\n"

func goEnv(t *testing.T, name string) string {
	return strings.TrimSpace(harness.Shell(t, "", nil, `go env "$1"`, name))
}

// warmGo names Go's caches, so that a test which takes HOME away need not fill them again.
func warmGo(t *testing.T) []string {
	return []string{"GOCACHE=" + goEnv(t, "GOCACHE"), "GOMODCACHE=" + goEnv(t, "GOMODCACHE")}
}

func TestCLIWorksWithNoHome(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, map[string]string{"hello.go": hello, "file": ""})
	homes := []string{"", dir + "/file/home"}
	if runtime.GOOS == "linux" {
		homes = append(homes, dir+"/Jos\xe9")
	}
	for _, home := range homes {
		temp := t.TempDir()
		env := append(warmGo(t), "HOME="+home, "XDG_CACHE_HOME=", build.CacheEnv+"=", "TMPDIR="+temp)
		harness.Command{Args: []string{"run", "hello.go"}, Dir: dir, Env: env}.Run(t).Want(t, 0, "hello")
		if images, _ := filepath.Glob(temp + "/pvos-*/*/images/*"); len(images) != 1 {
			t.Errorf("with HOME=%q the temporary folder holds the images %q", home, images)
		}
	}
}

func TestCLIWorksInAnyFolder(t *testing.T) {
	t.Parallel()
	names := []string{"two\nlines", `a: "b" @c $d`}
	if runtime.GOOS == "linux" { // macOS has no such names
		names = append(names, "\xdcbung")
	}
	for _, name := range names {
		dir := harness.Folder(t, map[string]string{
			name + "/go.mod":      "module m\n\ngo 1.26\n\nrequire library v0.0.0\n\nreplace library => ../library\n",
			name + "/app/main.go": "package main\n\nimport \"library\"\n\nfunc main() { panic(library.Word) }\n",
			name + "/bad/main.go": "package main\n\nfunc main() { nope() }\n",
			"library/go.mod":      "module library\n",
			"library/library.go":  "package library\n\nconst Word = \"found\"\n",
			name + "2/hello.go":   hello,
		})
		run := func(args ...string) harness.Result { return harness.Command{Args: args, Dir: dir}.Run(t) }
		run("run", name+"/app").Want(t, 2, "panic: found", name+"/app/main.go:5")
		run("run", name+"/bad").Want(t, 125, name+"/bad/main.go:3:15: undefined: nope")
		run("run", name+"2/hello.go").Want(t, 0, "hello")
	}
}

func TestCLINamesAFaultOfTheHost(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, map[string]string{"hello.go": hello, "file": ""})
	for _, c := range []struct {
		env         []string
		cause, mend string
	}{
		{[]string{build.CacheEnv + "=" + dir + "/file/cache"}, "not a directory", "Set PVOS_CACHE"},
		{[]string{build.CacheEnv + "=", "HOME=", "XDG_CACHE_HOME=", "TMPDIR=" + dir + "/file"}, "$HOME", "Set PVOS_CACHE"},
		{[]string{"GOPROXY=off", "GOMODCACHE=" + t.TempDir()}, "GOPROXY=off", "try again with a network"},
	} {
		for _, args := range [][]string{{"run", "hello.go"}, {"doctor"}} {
			r := harness.Command{Args: args, Dir: dir, Env: c.env}.Run(t).Want(t, 125)
			if said := r.Stdout + r.Stderr; !strings.Contains(said, c.cause) || !strings.Contains(said, c.mend) || strings.Contains(said, "does not build") {
				t.Errorf("want %q and %q, got %v", c.cause, c.mend, r)
			}
		}
	}
}

// asStranger has the command run by a user who has no files and no other process.
func asStranger(t *testing.T, cmd *exec.Cmd) {
	if os.Geteuid() != 0 || runtime.GOOS != "linux" {
		t.Skip("only Linux's root can be another user")
	}
	id := uint32(1<<24 + os.Getpid())
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: id, Gid: id}}
}

// publicFolder holds a copy of pvos, and anyone may write to it.
func publicFolder(t *testing.T) string {
	dir := harness.Folder(t, map[string]string{"pvos": harness.ReadText(t, harness.Binary(t)), "hello.go": hello})
	if err := errors.Join(os.Chmod(dir, 0o777), os.Chmod(filepath.Dir(dir), 0o755)); err != nil {
		t.Fatal(err)
	}
	return dir
}

// Not parallel: a file cannot be run while another test's fork has it open for writing.
func TestCLIAsAnotherUser(t *testing.T) {
	dir := publicFolder(t)
	stranger := func(script string, want ...string) {
		t.Helper()
		cmd := exec.CommandContext(t.Context(), "bash", "-c", script)
		cmd.Dir, cmd.Env = dir, []string{"PATH=" + os.Getenv("PATH"), "TMPDIR=" + dir, "GOPROXY=off", "GOMAXPROCS=1"}
		asStranger(t, cmd)
		out, _ := cmd.CombinedOutput()
		if slices.ContainsFunc(want, func(text string) bool { return !strings.Contains(string(out), text) }) {
			t.Errorf("%s: want %q, got\n%s", script, want, out)
		}
	}
	harness.Command{Args: []string{"run", "hello.go"}, Dir: dir, Env: []string{build.CacheEnv + "=" + dir}}.Run(t).Want(t, 0)
	os.Mkdir(dir+"/closed", 0o755)
	stranger("PVOS_CACHE=. ./pvos doctor", "ok    cache  "+dir+"/pvos-v1-")
	stranger("PVOS_CACHE=closed ./pvos run hello.go", "permission denied", "Set PVOS_CACHE")
	stranger("HOME=$PWD/closed GOCACHE=$PWD/closed ./pvos doctor", "ok    cache  "+dir+"/pvos-", "/pvos-v1/go-build\n", "/pvos-v1/go-modules,")
	// How many threads the go command starts varies. With enough it gets as far as the modules, so lower the limit until it does not.
	stranger(`for n in 10 9 8 7 6; do said=$(ulimit -u $n; exec ./pvos run hello.go 2>&1); [[ $said == *GOPROXY=off* ]] || break; done; echo "$said"`, "ulimit -u")
	stranger("ulimit -f 1; PVOS_CACHE=small exec ./pvos run hello.go", "file too large", "ulimit -f")
}

// The go command is the real one, and the mishap befalls the real tool.
func TestBuildAccusesOnlyOnTheCompilersWord(t *testing.T) {
	root := goEnv(t, "GOROOT")
	fake := harness.Folder(t, map[string]string{
		"bin/go": `#!/bin/sh
here=${0%/bin/go} verb=$1
shift
case $verb in
env) echo "$here"; "$REAL/bin/go" env "$@" | sed 1d ;;
build) GOROOT=$REAL exec "$REAL/bin/go" build -toolexec "$here/tool" "$@" ;;
*) GOROOT=$REAL exec "$REAL/bin/go" "$verb" "$@" ;;
esac`,
		"tool": `#!/bin/sh
case "$1 $2" in
*-V=full) ;;
*/$VICTIM\ *) eval "$MISHAP" ;;
esac
exec "$@"`,
	})
	t.Setenv("REAL", root)
	t.Setenv("PATH", fake+"/bin:"+os.Getenv("PATH"))
	try := func(victim, mishap, body string) error {
		t.Setenv("VICTIM", victim)
		t.Setenv("MISHAP", mishap)
		dir := harness.Folder(t, map[string]string{"out of memory.go": ""})
		// The folder's name makes the text new to every cache.
		harness.WriteText(t, dir+"/out of memory.go", fmt.Sprintf("package main\n\n%s\n\nvar unique = %q\n", body, dir))
		_, err := build.Build(t.Context(), build.Options{Program: dir})
		return err
	}
	for _, c := range []struct{ victim, mishap, mend string }{
		{"compile", "kill -KILL $$", "killed Go's tools"},
		{"link", "kill -KILL $$", "killed Go's tools"},
		{"compile", "kill -KILL $PPID; exit 1", "killed Go's tools"},
		{"link", "ulimit -f 1", "ulimit -f"},
		{"compile", "ulimit -v 20000", ""},
		{"compile", "echo 'main.go:3:1: write $WORK/b001/_pkg_.a: no space left on device'; exit 1", "disk is full"},
		{"compile", "exit 1", "pvos doctor"},
	} {
		err := try(c.victim, c.mishap, "func main() {}")
		if _, accused := errors.AsType[*build.SourceError](err); accused || !fault.Is(err) || !strings.Contains(err.Error(), c.mend) {
			t.Errorf("%s, %s: got the %T %[3]v", c.victim, c.mishap, err)
		}
	}
	for body, lines := range map[string][]int{
		`func main() { var _ int = "link: signal: killed; no space left on device" }`: {3},
		"func main() { a() }\nfunc b() { c() }":                                       {3, 4},
		"import \"pvos/sis\"\nfunc main() { sis.Yield() }":                            {3},
		"func Main() {}": nil,
	} {
		err := try("none", "", body)
		source, ok := errors.AsType[*build.SourceError](err)
		if !ok || !slices.EqualFunc(source.Positions, lines, func(at build.Position, line int) bool {
			return at.Line == line && filepath.Base(at.File) == "out of memory.go"
		}) {
			t.Errorf("%s: got %#v", body, err)
		}
	}
}
