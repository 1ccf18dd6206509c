// Package layout holds the rules that docs/architecture.md gives for the tree.
package layout

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pvos/tests/harness"
)

// A world is where code runs.
type world string

const (
	host    world = "the host"
	machine world = "machine mode"
	user    world = "user mode"
	shared  world = "all three"
)

// folders gives the world of each path; the first that fits counts. In machine
// mode a package imports only those further down.
var folders = []struct {
	path string
	world
}{
	{"boot", machine}, {"kernel/klog", machine}, {"kernel", machine}, {"sem", machine}, {"sched", machine},
	{"arch", machine}, {"qemu/virt", machine}, {"internal/goos", machine},
	{"demos", user}, {"labs", user}, {"sys", user}, {"internal/user", user},
	{"cmd", host}, {"qemu", host}, {"internal/host", host}, {".", host},
	{"internal/display", shared}, {"internal/abi", shared},
}

// crossings are the imports from one world to another, with the reason for each.
var crossings = map[[2]string]string{
	{"sys", "arch/riscv64"}:                  "a process has TSL too",
	{"kernel", "internal/user/guest"}:        "only to link it into every image",
	{"boot/explored", "internal/user/hooks"}: "only to link it, from a module that may not import it",
	{"internal/host/harts", "arch/riscv64"}:  "only for the layout of a stateword",
}

func place(pkg string) (int, bool) {
	i := slices.IndexFunc(folders, func(f struct {
		path string
		world
	}) bool {
		return pkg == f.path || strings.HasPrefix(pkg, f.path+"/")
	})
	return i, i >= 0
}

// imports yields each package of pvos with each that it imports, whatever the build tags.
func imports(t *testing.T, yield func(pkg, imported string)) {
	tree := os.DirFS(harness.Root())
	err := fs.WalkDir(tree, ".", func(name string, d fs.DirEntry, err error) error {
		switch base := path.Base(name); {
		case err != nil:
			return err
		case d.IsDir() && name != "." && (name == "tests" || base == "testdata" || base[0] == '_' || base[0] == '.' || name == "bin"):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, harness.ReadText(t, harness.Root(), name), parser.ImportsOnly)
		if err != nil {
			return err
		}
		yield(path.Dir(name), path.Dir(name))
		for _, spec := range file.Imports {
			if imported, _ := strconv.Unquote(spec.Path.Value); imported == "pvos" || strings.HasPrefix(imported, "pvos/") {
				yield(path.Dir(name), path.Clean("."+strings.TrimPrefix(imported, "pvos")))
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestImportsStayInTheirWorld(t *testing.T) {
	used := map[[2]string]bool{}
	imports(t, func(pkg, imported string) {
		i, known := place(pkg)
		j, _ := place(imported)
		if !known || j < 0 {
			t.Fatalf("the path of %s or of %s does not tell where its code runs", pkg, imported)
		}
		from, to := folders[i].world, folders[j].world
		switch pair := [2]string{pkg, imported}; {
		case crossings[pair] != "":
			used[pair] = true
		case from != to && to != shared:
			t.Errorf("%s is for %s, and imports %s, which is for %s", pkg, from, imported, to)
		case from == machine && j < i && imported != "kernel/klog": // which any may print with
			t.Errorf("%s imports %s, which is above it", pkg, imported)
		}
	})
	for pair := range crossings {
		if !used[pair] {
			t.Errorf("%s does not import %s any more", pair[0], pair[1])
		}
	}
}

func TestTheReadingPathIsShorterThanXv6s(t *testing.T) {
	const xv6 = 1588
	_, section, _ := strings.Cut(harness.ReadText(t, harness.Root(), "docs/architecture.md"), "## What to read")
	section, _, _ = strings.Cut(section, "\n## ")
	files, lines := regexp.MustCompile(`\]\(\.\./([\w/.]+)\)`).FindAllStringSubmatch(section, -1), 0
	for _, file := range files {
		lines += strings.Count(harness.ReadText(t, harness.Root(), file[1]), "\n")
	}
	if t.Logf("%d files, %d lines", len(files), lines); len(files) < 15 || lines >= xv6 {
		t.Errorf("want 15 files or more, of under %d lines", xv6)
	}
}
