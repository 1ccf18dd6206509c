package cli

import (
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"pvos/internal/host/build"
	"pvos/qemu"
	"pvos/tests/harness"
)

// courseWork is a module with a bit of everything, as an editor on Windows saves it.
func courseWork(t *testing.T) (dir string) {
	const name = "Jürgen's lab, part 1"
	files := map[string]string{
		"go.mod": `module example.edu/lab

go 1.22

require (
	example.edu/library v1.0.0
	pvos v0.0.1
)

replace example.edu/library => ../library

replace pvos v0.0.1 => /on/another/machine
`,
		"cmd/app/main.go": `package main

import (
	_ "embed"
	"fmt"

	"example.edu/lab/count"
	"example.edu/library"
	"pvos/sys"
)

//go:embed greeting.txt
var greeting string

func main() {
	fmt.Printf("%q %d %s %s\n", greeting, count.Seven(), library.Name(), sys.Self())
	count.Fail()
}
`,
		"cmd/app/greeting.txt": "hello\n",
		"count/count.go": `package count

import "container/ring"

func Seven() int

//go:noinline
func Fail() { panic(ring.New(3).Len()) }
`,
		"count/seven_riscv64.s": "#include \"textflag.h\"\n\nTEXT ·Seven(SB),NOSPLIT,$0-8\n\tMOV $7, T0\n\tMOV T0, ret+0(FP)\n\tRET\n",
	}
	saved := map[string]string{
		"library/go.mod":     "module example.edu/library\n",
		"library/library.go": "package library\n\n//go:noinline\nfunc Name() string { return \"library\" }\n",
		"go.work":            "this is not even a go.work file",
	}
	for path, text := range files {
		saved[name+"/"+path] = "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")
	}
	return filepath.Join(harness.Folder(t, saved), name)
}

func snapshot(t *testing.T, dir string) map[string]string {
	files := map[string]string{}
	err := filepath.WalkDir(dir, func(path string, d fs.DirEntry, err error) error {
		info, _ := d.Info()
		files[path] = fmt.Sprint(info.Size(), info.ModTime())
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestCLIRunsAModule(t *testing.T) {
	t.Parallel()
	dir := courseWork(t)
	before := snapshot(t, filepath.Dir(dir))
	r := harness.Command{
		Args: []string{"run", dir + "/cmd/app"}, Dir: t.TempDir(),
		Env: []string{"GOFLAGS=-mod=vendor -race", "GOOS=windows", "GOARCH=386", "CGO_ENABLED=1", "GO111MODULE=off", "GOWORK=" + dir + "/../go.work"},
	}.Run(t).Want(t, 2, "panic: 3", "\t"+dir+"/count/count.go:8 ", "\t"+dir+"/cmd/app/main.go:17 ")
	wantStdout(t, r, `"\ufeffhello\r\n" 7 library main`+"\n")
	if after := snapshot(t, filepath.Dir(dir)); !maps.Equal(before, after) {
		t.Errorf("the folder has changed from\n%v\nto\n%v", before, after)
	}

	img := harness.Image(t, build.Options{Program: dir + "/cmd/app"})
	owned := 0
	for _, s := range img.Symbols() {
		own := strings.HasPrefix(s.Name, "main.") || strings.HasPrefix(s.Name, "example.edu/lab/")
		within := img.Header.OwnStart <= s.Addr && s.Addr < img.Header.OwnEnd
		if own && within {
			owned++
		} else if own != within && img.Locate(s.Addr).File != "" { // a variable has no line
			t.Errorf("%s: within the program's own text: %v", s.Name, within)
		}
	}
	fail, _ := img.Symbol("example.edu/lab/count.Fail")
	inlined := 0
	for pc := fail.Addr; uint64(pc-fail.Addr) < fail.Size; pc += 2 {
		if !strings.HasPrefix(img.Frames(pc)[0].Func, "container/ring.") {
			continue
		}
		inlined++
		if at := img.Locate(pc); at.String() != dir+"/count/count.go:8" || !at.Own || at.Func != fail.Name ||
			!strings.HasPrefix(img.Source(at), "func Fail()") {
			t.Fatalf("an inlined library hides whose line %#x is: %#v, %q", pc, at, img.Source(at))
		}
	}
	if owned < 3 || inlined == 0 {
		t.Errorf("%d functions are the program's, and %d addresses inlined", owned, inlined)
	}
}

func TestCLISeededRunIsTheSameWhereverItLies(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(filepath.Join(harness.Root(), cliProgram, "main.go"))
	if err != nil {
		t.Fatal(err)
	}
	run := func(dir, cache, seed string) string {
		home := harness.Folder(t, map[string]string{dir + "/main.go": string(text)})
		return harness.Command{
			Args: []string{"run", dir, "-seed", seed, "--", "interleave"}, Dir: home, Env: []string{build.CacheEnv + "=" + cache},
		}.Run(t).Want(t, 0).Stdout
	}
	short, long := t.TempDir(), filepath.Join(t.TempDir(), strings.Repeat("a cache, éloigné ", 10))
	first := run("a", short, "0")
	if run("some/other folder", long, "0") != first {
		t.Error("the same seed gave another run")
	}
	if run("a", short, "1") == first {
		t.Error("another seed gave the same run")
	}
}

func TestCLICachesImagesByContent(t *testing.T) {
	t.Parallel()
	source := func(word string) string {
		return "//go:build ignore\n\npackage main\n\nfunc main() { print(\"" + word + "\") }\n"
	}
	dir := harness.Folder(t, map[string]string{"één.go": source("one"), "neighbour.go": "not Go at all"})
	cache := t.TempDir()
	// The program lies in the temporary folder itself, where Go ignores a go.mod.
	run := harness.Command{Args: []string{"run", "één.go"}, Dir: dir, Env: []string{build.CacheEnv + "=" + cache, "TMPDIR=" + dir}}
	images := func() []string {
		found, _ := filepath.Glob(cache + "/*/images/*/image")
		return found
	}
	var racers sync.WaitGroup
	for range 3 {
		racers.Go(func() { t.Run("on an empty cache", func(t *testing.T) { run.Run(t).Want(t, 0, "one") }) })
	}
	racers.Wait()
	if len(images()) != 1 {
		t.Fatalf("images: %q", images())
	}
	built, _ := os.Stat(images()[0])
	run.Run(t).Want(t, 0, "one")
	if reused, _ := os.Stat(images()[0]); len(images()) != 1 || !built.ModTime().Equal(reused.ModTime()) {
		t.Error("an unchanged program was built again")
	}

	os.Truncate(images()[0], 5000)
	run.Run(t).Want(t, 0, "one")

	os.WriteFile(dir+"/één.go", []byte(source("two")), 0o666)
	run.Run(t).Want(t, 0, "two")
}

func TestCLIRefusesACheckoutWithAnotherABI(t *testing.T) {
	checkout := harness.Checkout(t, nil)
	os.Remove(checkout + "/internal/abi/image.go")
	harness.Run(t, "run", checkout+"/demos/before").Want(t, 125, "internal/abi/image.go is not the one", "go install")
}

func TestCLIBuild(t *testing.T) {
	t.Parallel()
	dir := harness.Folder(t, map[string]string{"notes.txt": "precious", "other.elf": "precious", "folder/x": ""})
	for _, name := range []string{"notes.txt", "other", "folder"} {
		harness.Run(t, "build", "-o", filepath.Join(dir, name), cliProgram).Want(t, 125, "is not a pvos image")
	}
	for _, name := range []string{"notes.txt", "other.elf"} {
		if text, _ := os.ReadFile(filepath.Join(dir, name)); string(text) != "precious" {
			t.Errorf("%s was overwritten", name)
		}
	}
	flat := filepath.Join(dir, "my, image")
	for range 2 { // the second replaces the first
		harness.Run(t, "build", cliProgram, "-o", flat).Want(t, 0)
	}
	if elf, _ := os.ReadFile(flat + ".elf"); !strings.HasPrefix(string(elf), "\x7fELF") {
		t.Error("no ELF file beside the image")
	}
	for _, c := range []struct {
		args, text string
		status     int
	}{{"args readable", `["readable"]`, 0}, {"exit 7", "", 7}} {
		ctx, cancel := context.WithTimeout(t.Context(), harness.Limit)
		alone := exec.CommandContext(ctx, qemu.Command,
			"-M", "virt", "-m", "128M", "-smp", "2", "-bios", "none", "-nographic", "-nic", "none", "-kernel", flat, "-append", c.args)
		out, err := alone.Output()
		cancel()
		if string(out) != c.text || alone.ProcessState.ExitCode() != c.status {
			t.Errorf("%s under QEMU alone: %q, %v", c.args, out, err)
		}
	}
}
