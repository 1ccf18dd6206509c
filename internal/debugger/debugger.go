// Package debugger sets gdb up for a pvos image: its sources, its socket, and
// the commands of pvos.py.
package debugger

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"pvos/internal/image"
)

//go:embed pvos.py
var script []byte

// Find returns the path of a gdb that knows RISC-V and has Python.
func Find(ctx context.Context) (string, error) {
	for _, name := range []string{"gdb-multiarch", "riscv64-elf-gdb", "riscv64-unknown-elf-gdb", "gdb"} {
		probe := exec.CommandContext(ctx, name, "-nx", "-batch", "-ex", `python gdb.execute("set architecture riscv:rv64")`)
		if probe.Run() == nil {
			return probe.Path, nil
		}
	}
	return "", errors.New(`debugging needs a gdb with RISC-V and Python, and there is none on PATH. Install it with one of these:
  sudo apt-get install gdb-multiarch    (Debian, Ubuntu)
  brew install riscv64-elf-gdb          (macOS)
  sudo dnf install gdb                  (Fedora)
  sudo pacman -S gdb                    (Arch)`)
}

// A Workspace is a private folder with what gdb needs. Only its owner can
// reach the socket, and through it the machine.
type Workspace struct{ dir string }

// NewWorkspace makes an empty Workspace. Close it afterwards.
func NewWorkspace() (*Workspace, error) {
	const roomForSocket = 60 // the whole path of a socket must fit about 100 bytes
	parent := os.TempDir()
	if len(parent) > roomForSocket {
		parent = "/tmp"
	}
	dir, err := os.MkdirTemp(parent, "pvos-gdb-")
	return &Workspace{dir}, err
}

// Socket returns where QEMU is to listen.
func (w *Workspace) Socket() string { return filepath.Join(w.dir, "socket") }

// Close removes the folder.
func (w *Workspace) Close() error { return os.RemoveAll(w.dir) }

// Arguments returns gdb's command line for the image, up to the stop at main.main.
func (w *Workspace) Arguments(img *image.Image) ([]string, error) {
	// The image names files by import path, so gdb gets a tree in that shape.
	sources := filepath.Join(w.dir, "src")
	for recorded, file := range img.Sources.Files {
		path := filepath.Join(sources, filepath.Clean("/"+recorded))
		err := os.MkdirAll(filepath.Dir(path), 0o700)
		if file.Text != nil {
			err = cmp.Or(err, os.WriteFile(path, file.Text, 0o600))
		} else {
			err = cmp.Or(err, os.Symlink(file.Path, path))
		}
		if err != nil {
			return nil, err
		}
	}
	commands := filepath.Join(w.dir, "pvos.py")
	return []string{
		"-q", "-iex", "set auto-load python-scripts off", // Go's own script expects a Linux process
		"-iex", "set osabi none", // else gdb steps by breakpoints, and so over an ecall
		"-d", img.Sources.StdDir, "-d", sources, "-s", img.ELF, "-e", img.ELF, "-x", commands,
	}, os.WriteFile(commands, script, 0o600)
}

// AwaitSocket returns when QEMU listens, or with an error when ctx ends.
func (w *Workspace) AwaitSocket(ctx context.Context) error {
	for {
		if _, err := os.Stat(w.Socket()); err == nil {
			return nil
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(5 * time.Millisecond):
		}
	}
}
