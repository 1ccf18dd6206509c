package install

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"pvos/internal/host/build"
	"pvos/tests/harness"
)

var installs = flag.Bool("install", false, "try the archives, an install from git and a cold autograder, as `make test-install` does")

func onlyWithInstalls(t *testing.T) {
	if !*installs {
		t.Skip("`make test-install` runs this")
	}
	t.Parallel()
}

// tryInstalled does a student's first steps with the pvos in bin, and an
// instructor's, with no network.
func tryInstalled(t *testing.T, bin string, env ...string) {
	t.Helper()
	right, _ := harness.BeforeWork(t)
	home := harness.Folder(t, map[string]string{"mine.txt": right})
	env = append(env, "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"), "GOPROXY=off")
	if got, want := harness.Shell(t, home, env, "pvos run -seed 1 before"), harness.Run(t, "run", "-seed", "1", "before").Want(t, 0).Stdout; got != want || got == "" {
		t.Errorf("want the demo to print %q, got %q", want, got)
	}
	out := harness.Shell(t, home, env, "pvos lab start before; cd before; pvos lab check 2>&1 || echo status $?; cp ../mine.txt before.go; pvos lab check")
	if !strings.Contains(out, "before: 0 of 100 points\nstatus 1\n") || !strings.HasSuffix(out, "before: 100 of 100 points\n") {
		t.Errorf("want the starter to fail and the solution to pass, got %s", out)
	}
	out = harness.Shell(t, home, env, "mkdir -p class/ann class/ben; cp mine.txt class/ann/before.go; cp mine.txt class/ben/before.go; "+
		"pvos grade -lab before -o grades class >&2; cat grades/*.csv")
	if !regexp.MustCompile(`(?m)^ann,.*\b100\b`).MatchString(out) {
		t.Errorf("want full marks, got %s", out)
	}
}

func TestInstallFromArchive(t *testing.T) {
	onlyWithInstalls(t)
	dist := t.TempDir()
	harness.Shell(t, harness.Root(), nil, `make dist DIST="$1"`, dist)
	sums := harness.ReadText(t, dist, "SHA256SUMS")
	solution, _ := harness.BeforeWork(t)
	for _, platform := range []string{"linux-amd64", "linux-arm64", "darwin-amd64", "darwin-arm64"} {
		name := "pvos-" + platform
		if line := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256([]byte(harness.ReadText(t, dist, name+".tar.gz"))), name); !strings.Contains(sums, line) {
			t.Errorf("want %q among the checksums, got %s", line, sums)
		}
		goos, goarch, _ := strings.Cut(platform, "-")
		info := harness.Shell(t, dist, nil, `tar -xzf "$1.tar.gz"; go version -m "$1/pvos"`, name)
		for _, setting := range []string{"GOOS=" + goos, "GOARCH=" + goarch, "CGO_ENABLED=0"} {
			if !strings.Contains(info, setting) {
				t.Errorf("want %s built with %s, got %s", name, setting, info)
			}
		}
		carried := []string{"go"}
		for _, dep := range regexp.MustCompile(`(?m)^\tdep\t(\S+)\t(\S+)`).FindAllStringSubmatch(info, -1) {
			carried = append(carried, dep[1]+"@"+dep[2])
		}
		if !slices.Contains(carried, "github.com/usbarmory/tamago@"+build.TamaGoVersion()) {
			t.Errorf("%s carries %q", name, carried)
		}
		for _, module := range carried {
			if licence := harness.ReadText(t, dist, name, "licenses", module, "LICENSE"); !strings.Contains(licence, "Copyright") {
				t.Errorf("the licence of %s reads %q", module, licence)
			}
		}
		if strings.Contains(harness.ReadText(t, dist, name, "pvos"), solution) {
			t.Errorf("%s holds a program lab's solution", name)
		}
	}
	// With a home that cannot be made, every cache starts empty.
	tryInstalled(t, filepath.Join(dist, "pvos-"+runtime.GOOS+"-"+runtime.GOARCH),
		"HOME=/dev/null/home", "TMPDIR="+t.TempDir(), "PVOS_CACHE=", "XDG_CACHE_HOME=", "GOCACHE=", "GOMODCACHE=", "GOPATH=")
}

// TestInstallFromGit installs what is committed, not what is in the work tree.
func TestInstallFromGit(t *testing.T) {
	onlyWithInstalls(t)
	dir := t.TempDir()
	origin := url.URL{Scheme: "file", Path: harness.Root()}
	// The module cache holds only what the install put there.
	env := []string{"GOMODCACHE=" + filepath.Join(dir, "modules"), "GOFLAGS=-modcacherw", "GOBIN=" + filepath.Join(dir, "bin"), "PVOS_CACHE=" + t.TempDir()}
	harness.Shell(t, dir, env, `git clone "$1" pvos; cd pvos; go install ./cmd/pvos
		GOPROXY=off ../bin/pvos run demos/before; cd ..; rm -rf pvos`, origin.String())
	tryInstalled(t, filepath.Join(dir, "bin"), env...)
}
