package install

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pvos/tests/harness"
)

var newerQEMU = flag.String("newer-qemu", "", "try the QEMU that .ci/newer-qemu has put in `FOLDER`, as `make test-newer-qemu` does")

// withNewerQEMU returns the environment in which pvos finds that QEMU.
func withNewerQEMU(t *testing.T) []string {
	if *newerQEMU == "" {
		t.Skip("`make test-newer-qemu` runs this")
	}
	t.Parallel()
	env := []string{"PATH=" + *newerQEMU + ":" + os.Getenv("PATH")}
	if version := harness.Shell(t, "", env, "qemu-system-riscv64 --version"); strings.Contains(version, "version 7.") {
		t.Fatalf("that is no newer: %s", version)
	}
	return env
}

func TestNewerQEMUPlaysTheTour(t *testing.T) {
	r := harness.Command{Args: []string{"run", "-timeout", "3m", "tour"}, Env: withNewerQEMU(t)}.Run(t).Want(t, 0)
	harness.WantInOrder(t, r, []string{"Harts: 4", "P4 exits D 1"})
}

func TestNewerQEMUReplaysThisOnesToken(t *testing.T) {
	env := withNewerQEMU(t)
	for demo, status := range map[string]int{"race": 122, "deadlock": 121} {
		found := harness.Run(t, "explore", demo).Want(t, status)
		token := regexp.MustCompile(`-replay (pv\S+)`).FindStringSubmatch(found.Stdout + found.Stderr)
		if token == nil {
			t.Fatal(found)
		}
		replay := harness.Command{Args: []string{"run", "-replay", token[1], demo}}
		want := replay.Run(t).Want(t, status)
		replay.Env = env
		if got := replay.Run(t).Want(t, status); got.Stdout != want.Stdout || got.Stderr != want.Stderr {
			t.Errorf("want %v\ngot %v", want, got)
		}
	}
}

func TestNewerQEMUChecksAKernelLab(t *testing.T) {
	check := harness.Command{Args: []string{"lab", "check"}, Env: withNewerQEMU(t), Dir: t.TempDir()}
	harness.Run(t, "lab", "start", "wait", check.Dir).Want(t, 0)
	check.Run(t).Want(t, 1)
	harness.WriteText(t, filepath.Join(check.Dir, "sem", "wait.go"), harness.ReadText(t, harness.Root(), "sem", "wait.go"))
	harness.WantInOrder(t, check.Run(t).Want(t, 0), []string{"100 of 100"})
}

// Ubuntu keeps some of QEMU's libraries in lib, and others in usr/lib.
func TestNewerQEMUFindsLibrariesInBothFolders(t *testing.T) {
	withNewerQEMU(t)
	dir := t.TempDir()
	loaded := harness.Shell(t, dir, nil, `cp -a "$1/../borrowed" .
		triplet=$(uname -m)-linux-gnu
		mkdir -p borrowed/lib/$triplet
		find borrowed/usr/lib/$triplet -name 'libfuse3.*' -exec mv {} borrowed/lib/$triplet ';'
		LD_DEBUG=libs "$("$2/.ci/newer-qemu" .)/qemu-system-riscv64" --version 2>&1`, *newerQEMU, harness.Root())
	if !regexp.MustCompile(`calling init: \S+/borrowed/lib/\S+/libfuse3`).MatchString(loaded) {
		t.Errorf("QEMU did not load the library that was moved:\n%s", loaded)
	}
}
