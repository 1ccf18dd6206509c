// Package debugger sets gdb up for a pvos image: its sources, its socket, and
// the commands of pvos.py.
package debugger

import (
	"bufio"
	"cmp"
	"context"
	_ "embed"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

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
		text := strings.Join(img.Lines(file.Shown), "\n")
		longAgo := time.Unix(1, 0) // gdb warns of a source that is newer than the image
		err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o600), os.Chtimes(path, longAgo, longAgo))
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
