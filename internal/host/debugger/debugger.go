// Package debugger sets gdb up for a pvos image: its sources, its socket, and
// the commands of pvos.py.
package debugger

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"pvos/internal/display"
	"pvos/internal/host/fault"
	"pvos/internal/host/image"
)

//go:embed pvos.py
var script []byte

// Find returns the path of a gdb that knows RISC-V, and has all that pvos.py uses.
func Find(ctx context.Context) (string, error) {
	for _, name := range []string{"gdb-multiarch", "riscv64-elf-gdb", "riscv64-unknown-elf-gdb", "gdb"} {
		probe := exec.CommandContext(ctx, name, "-nx", "-batch", "-ex", `python gdb.format_address; gdb.execute("set architecture riscv:rv64")`)
		if probe.Run() == nil {
			return probe.Path, nil
		}
	}
	return "", errors.New(`debugging needs gdb 13 or later with RISC-V and Python, and there is none on PATH. Install it with one of these:
  sudo apt-get install gdb-multiarch    (Debian, Ubuntu)
  brew install riscv64-elf-gdb          (macOS)
  sudo dnf install gdb                  (Fedora)
  sudo pacman -S gdb                    (Arch)`)
}

// A Workspace is a private folder with what gdb needs. Only its owner can
// reach the socket, and through it the machine.
type Workspace struct {
	dir    string
	lock   *os.File
	linked bool
}

const workspacePrefix = "pvos-gdb-"

// NewWorkspace makes an empty Workspace. Close it afterwards.
func NewWorkspace() (*Workspace, error) {
	const roomForSocket = 60 // the whole path of a socket must fit about 100 bytes
	parent, _ := filepath.Abs(os.TempDir())
	if len(parent) > roomForSocket || strings.Contains(parent, ":") { // which to gdb means a port
		parent = "/tmp"
	}
	dir, err := os.MkdirTemp(parent, workspacePrefix)
	w := &Workspace{dir: dir}
	if err == nil {
		w.lock, err = os.Open(dir)
	}
	if err != nil {
		return nil, tempError(err)
	}
	syscall.Flock(int(w.lock.Fd()), syscall.LOCK_EX)
	return w, nil
}

func tempError(err error) error {
	return fault.Wrap(err, "Set TMPDIR to a folder that pvos may write to")
}

// Socket returns where QEMU is to listen.
func (w *Workspace) Socket() string { return w.path("socket") }

func (w *Workspace) path(name string) string { return filepath.Join(w.dir, name) }

// Close removes the folder.
func (w *Workspace) Close() error {
	if w.linked {
		os.Remove(LinkName)
	}
	defer w.lock.Close()
	return os.RemoveAll(w.dir)
}

// Fill writes what pvos.py loads, and a command for an editor that runs gdb with
// it. It returns the arguments with which gdb attaches, and stops at main.main.
func (w *Workspace) Fill(img *image.Image, gdb string) (args []string, err error) {
	program, err := os.ReadFile(img.ELF)
	if err == nil {
		err = nameEscapedVariables(program)
	}
	if err != nil {
		return nil, err
	}
	args = []string{"-q", "-x", w.path("pvos.py")}
	forEditor := fmt.Sprintf("#!/bin/sh\nexec %s \"$@\"\n", display.Command(append([]string{gdb}, args...)...))
	return append(args, "-ex", "boot"), tempError(cmp.Or(
		w.addSources(img),
		os.Symlink(img.Sources.StdDir, w.path("std")),
		os.WriteFile(w.path("program.elf"), program, 0o600),
		os.WriteFile(w.path("pvos.py"), script, 0o600),
		os.WriteFile(w.path("gdb"), []byte(forEditor), 0o700)))
}

// addSources makes a tree in the shape of the import paths by which the image
// names its files. Where it can it links to the user's own file, by whose path an
// editor sets its breakpoints.
func (w *Workspace) addSources(img *image.Image) error {
	for recorded, file := range img.Sources.Files {
		path := w.path("src" + filepath.Clean("/"+recorded))
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			return err
		}
		text := strings.Join(img.Lines(file.Shown), "\n")
		var err error
		if onDisk, _ := os.ReadFile(file.Path); sameLines(string(onDisk), text) {
			err = os.Symlink(file.Path, path)
		} else if _, err = os.Lstat(path); err != nil {
			err = os.WriteFile(path, []byte(text), 0o600)
		}
		if err != nil && !errors.Is(err, fs.ErrExist) { // a file may have two names that mean the same
			return err
		}
	}
	return nil
}

var windowsMarks = strings.NewReplacer("\ufeff", "", "\r", "")

func sameLines(a, b string) bool { return windowsMarks.Replace(a) == windowsMarks.Replace(b) }

// MachineAnswers reports whether QEMU is there. No gdb may be connected.
func (w *Workspace) MachineAnswers() bool {
	conn, err := net.Dial("unix", w.Socket())
	if err != nil {
		return false
	}
	defer conn.Close()
	// A QEMU on its way out still accepts a connection, so ask it something.
	const whoAreYou = "$qC#b4"
	conn.SetDeadline(time.Now().Add(10 * time.Second))
	io.WriteString(conn, whoAreYou)
	_, err = bufio.NewReader(conn).ReadString('#')
	return err == nil || errors.Is(err, os.ErrDeadlineExceeded)
}

// AwaitMachine returns true when QEMU answers, or false when ctx ends.
func (w *Workspace) AwaitMachine(ctx context.Context) bool {
	for ctx.Err() == nil {
		if w.MachineAnswers() {
			return true
		}
		time.Sleep(5 * time.Millisecond)
	}
	return false
}
