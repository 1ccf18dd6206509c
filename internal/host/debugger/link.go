package debugger

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
)

// LinkName is where an editor's configuration, which cannot change from one run
// to the next, finds the Workspace.
const LinkName = ".pvos-debug"

//go:embed vscode
var vscode embed.FS

// VSCodeFiles returns, by their paths in a project's folder, the files that have
// VS Code debug that folder.
func VSCodeFiles() map[string][]byte {
	files := map[string][]byte{}
	entries, _ := vscode.ReadDir("vscode")
	for _, e := range entries {
		files[".vscode/"+e.Name()], _ = vscode.ReadFile("vscode/" + e.Name())
	}
	return files
}

// Link makes LinkName in the current folder lead to w until w is closed. It
// replaces nothing but the link of a pvos that was killed.
func (w *Workspace) Link() error {
	if old, err := os.Readlink(LinkName); err == nil && strings.HasPrefix(filepath.Base(old), workspacePrefix) {
		if inUse(old) {
			return errors.New("another pvos is listening in this folder")
		}
		os.Remove(LinkName)
	}
	err := os.Symlink(w.dir, LinkName)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s is in the way", LinkName)
	}
	w.linked = err == nil
	return err
}

// inUse reports whether a Workspace's owner, which holds a lock on it, is alive.
func inUse(dir string) bool {
	f, err := os.Open(dir)
	if err != nil {
		return !errors.Is(err, fs.ErrNotExist)
	}
	defer f.Close()
	return syscall.Flock(int(f.Fd()), syscall.LOCK_SH|syscall.LOCK_NB) == syscall.EWOULDBLOCK
}
