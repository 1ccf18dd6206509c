package build

import (
	"bytes"
	"context"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"pvos/internal/host/fault"
)

// testedReleases are those whose runtime is known to boot on the kernel.
var testedReleases = []string{"go1.26", "go1.27"}

// A Toolchain is the Go that builds images.
type Toolchain struct {
	Root, Version           string
	BuildCache, ModuleCache string
}

// Warning names a release that pvos has not been tested with, or is "".
func (t Toolchain) Warning() string {
	if slices.Contains(testedReleases, version.Lang(t.Version)) {
		return ""
	}
	return fmt.Sprintf("%s is untested: pvos is tested with %s. If the program does not boot, try GOTOOLCHAIN=go%s",
		t.Version, strings.Join(testedReleases, " and "), embeddedTree().goVersion)
}

// FindToolchain returns the Go that Build uses.
func FindToolchain(ctx context.Context) (Toolchain, error) {
	c, err := openCache()
	if err != nil {
		return Toolchain{}, err
	}
	dir, lease, err := c.leaseSources()
	if err != nil {
		return Toolchain{}, err
	}
	defer lease.Close()
	return c.findToolchain(ctx, dir)
}

// findToolchain asks from among pvos's sources, so that an older go command
// switches to a release that can build them, if GOTOOLCHAIN lets it.
func (c cache) findToolchain(ctx context.Context, sources string) (Toolchain, error) {
	oldest := embeddedTree().goVersion
	mend := fmt.Sprintf("pvos compiles programs with Go %s or newer: install it from https://go.dev/dl/", oldest)
	if _, err := exec.LookPath("go"); err != nil {
		return Toolchain{}, fault.New(mend, "the go command is missing from PATH")
	}
	out, complaint, err := runGo(ctx, "go", sources, nil, "env", "GOROOT", "GOVERSION", "GOCACHE", "GOMODCACHE")
	switch {
	case ctx.Err() != nil:
		return Toolchain{}, err
	case err != nil:
		return Toolchain{}, fault.Wrap(fmt.Errorf("the go command does not work: %w\n%s", err, excerpt(complaint)), mend)
	}
	var values [4]string
	copy(values[:], strings.Split(string(out), "\n"))
	t := Toolchain{Root: values[0], Version: values[1]}
	if version.IsValid(t.Version) && version.Compare(t.Version, "go"+oldest) < 0 {
		return Toolchain{}, fault.New(mend, "%s is too old", t.Version)
	}
	t.BuildCache, t.ModuleCache, err = c.goFolders(values[2], values[3])
	return t, err
}

func (t Toolchain) command() string { return filepath.Join(t.Root, "bin", "go") }

// guestEnv overrides all that the user's environment could do to the build. No
// value is empty, because that would let `go env -w` decide.
var guestEnv = []string{
	"GOOS=linux", "GOARCH=riscv64", "GORISCV64=rva20u64", "CGO_ENABLED=0",
	"GO111MODULE=on", "GOWORK=off", "GOFLAGS=-buildvcs=false", "GOEXPERIMENT=,", "GOFIPS140=off",
}

func runGo(ctx context.Context, command, dir string, env []string, args ...string) (stdout []byte, stderr string, err error) {
	cmd := exec.CommandContext(ctx, command, args...)
	cmd.Dir = dir
	cmd.Env = slices.Concat(os.Environ(), homeEnv(), guestEnv, env, []string{"PWD=" + dir})
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = time.Second
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	stdout, err = cmd.Output()
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return stdout, complaint.String(), err
}
