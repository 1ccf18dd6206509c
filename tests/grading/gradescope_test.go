package grading

import (
	"archive/zip"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"pvos/tests/harness"
)

// TestGradescope does with the zip of an instructor's own lab what Gradescope
// does, but with this machine's Go, QEMU and Go's caches.
func TestGradescope(t *testing.T) {
	t.Parallel()
	const seed = `-it's "$private"`
	right, partial := harness.BeforeWork(t)
	own := harness.Folder(t, map[string]string{"solution/before.go": right})
	if err := os.CopyFS(own, os.DirFS(filepath.Join(harness.Root(), "labs", "_course", "01-before"))); err != nil {
		t.Fatal(err)
	}
	spec := filepath.Join(own, "lab.json")
	harness.WriteText(t, spec, strings.Replace(harness.ReadText(t, spec), `"before"`, `"mine"`, 1))

	// Two folders, which must not pass for a class of two, and a false marker.
	root := harness.Folder(t, map[string]string{
		"submission/my lab/before.go": partial, "submission/notes/pvos-lab.json": `{"format": 1, "lab": "atm"}`, "results/stdout": "",
	})
	harness.Command{Args: []string{"gradescope", own, "-seed", seed}, Dir: root}.Run(t).Want(t, 0)
	archive, err := zip.OpenReader(filepath.Join(root, "mine-autograder.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	for _, f := range archive.File {
		if strings.Contains(f.Name, "solution") {
			t.Errorf("the zip holds %s", f.Name)
		}
	}
	if err := os.CopyFS(filepath.Join(root, "source"), archive); err != nil {
		t.Fatal(err)
	}
	os.RemoveAll(own)

	env := []string{"AUTOGRADER=" + root}
	if !*installs { // the slow test starts cold, as Gradescope does
		env = append(env, "GOCACHE="+strings.TrimSpace(harness.Shell(t, root, nil, "go env GOCACHE")))
	}
	harness.Shell(t, root, env, `GOMODCACHE=$(go env GOMODCACHE) source/setup.sh`)
	compiled := ageCache(t, filepath.Join(root, "tools", "go-cache"))
	harness.Shell(t, root, env[:1], "cp source/run_autograder . && ./run_autograder")
	if text := wantResults(t, 70, root, "results"); !strings.HasPrefix(text, "mine: 70") || strings.Contains(text, root) {
		t.Errorf("want the lab mine, and no path of the autograder's, got %s", text)
	}
	for _, path := range compiled {
		if _, err := os.Stat(path); err != nil {
			t.Fatalf("an old image loses its warm cache: %v", err)
		}
	}

	// A pvos that fails must leave no score.
	os.Remove(filepath.Join(root, "results", "results.json"))
	harness.WriteText(t, filepath.Join(root, "tools", "bin", "pvos"), "#!/bin/sh\nprintf '%s\\n' \"$@\"; exit 125\n")
	if args := harness.Shell(t, root, env[:1], "! ./run_autograder && test ! -e results/results.json"); !strings.Contains(args, "\n-seed\n"+seed+"\n") {
		t.Errorf("pvos was not given the seed: %s", args)
	}
}

// ageCache makes Go's cache in dir, if there is one, a month old, and lists it.
func ageCache(t *testing.T, dir string) (paths []string) {
	then := time.Now().AddDate(0, -1, 0)
	os.Remove(filepath.Join(dir, "trim.txt"))
	filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err == nil {
			paths = append(paths, path)
			err = os.Chtimes(path, then, then)
		}
		return err
	})
	if *installs && len(paths) == 0 {
		t.Fatal("setup.sh left no cache")
	}
	return paths
}
