package qemu

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"sync"
	"time"

	"pvos/internal/host/fault"
	"pvos/internal/host/job"
)

// Command is the emulator, which is looked for on PATH.
const Command = "qemu-system-riscv64"

// The oldest QEMU that pvos is tested on.
const minMajor, minMinor = 7, 2

// patience is how long QEMU may take over what needs a fraction of a second.
const patience = 10 * time.Second

// An Install is a QEMU that answers and is new enough.
type Install struct{ Path, Version string }

var versionLine = regexp.MustCompile(`version ((\d+)\.(\d+)[.\d]*)`)

// Find returns the QEMU that Start uses, or says why there is none and how to
// get one. It looks only until it has found one.
func Find() (_ Install, err error) {
	found.Lock()
	defer found.Unlock()
	if found.Path == "" {
		found.Install, err = find()
	}
	return found.Install, err
}

var found struct {
	sync.Mutex
	Install
}

func find() (Install, error) {
	path, err := exec.LookPath(Command)
	if err != nil {
		return Install{}, fault.New(installHint("Install"), "QEMU is missing: there is no %s on PATH", Command)
	}
	ctx, cancel := job.WithTimeoutCause(context.Background(), patience, nil)
	defer cancel()
	var out bytes.Buffer
	cmd := exec.Command(path, "--version")
	cmd.Stdout, cmd.Stderr = &out, &out
	p, err := startProcess(ctx, cmd)
	if err == nil {
		err = p.wait()
	}
	version := versionLine.FindStringSubmatch(out.String())
	switch {
	case ctx.Err() != nil:
		return Install{}, fault.New(installHint("Reinstall"), "QEMU is silent: %s --version did not answer in %v", path, patience)
	case err != nil:
		return Install{}, fault.Wrap(fmt.Errorf("QEMU does not start: %s --version: %w\n%s", path, err, indent(out.String())), installHint("Reinstall"))
	case version == nil:
		return Install{}, fault.New(installHint("Reinstall"), "%s does not seem to be QEMU: --version names no version\n%s", path, indent(out.String()))
	}
	major, _ := strconv.Atoi(version[2])
	minor, _ := strconv.Atoi(version[3])
	if major < minMajor || major == minMajor && minor < minMinor {
		return Install{}, fault.New(installHint("Upgrade"), "QEMU %s is too old: pvos needs %d.%d or newer", version[1], minMajor, minMinor)
	}
	return Install{path, version[1]}, nil
}

func installHint(verb string) string {
	return verb + ` it with one of these:
  sudo apt-get install qemu-system-misc    (Debian, Ubuntu)
  brew install qemu                        (macOS)
  sudo dnf install qemu-system-riscv       (Fedora)
  sudo pacman -S qemu-system-riscv         (Arch)`
}

// indent sets another program's words off from ours.
func indent(text string) string {
	var out []byte
	for line := range bytes.Lines(bytes.TrimSpace([]byte(text))) {
		out = fmt.Appendf(out, "  %s\n", bytes.TrimRight(line, "\r\n"))
	}
	return string(out)
}
