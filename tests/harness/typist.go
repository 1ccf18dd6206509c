package harness

import (
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/creack/pty"
)

// A Typist sits at a terminal on which pvos runs.
type Typist struct {
	*testing.T
	Cmd    *exec.Cmd
	Pty    *os.File
	unread string
}

func SitAt(t *testing.T, args ...string) *Typist {
	cmd := Command{Args: args, Env: []string{"TERM=dumb"}}.Cmd(t)
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Rows: 50, Cols: 120})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { terminal.Close() })
	return &Typist{T: t, Cmd: cmd, Pty: terminal}
}

// Press types the keys, and then reads until each of the texts has appeared.
func (u *Typist) Press(keys string, texts ...string) {
	u.Helper()
	io.WriteString(u.Pty, keys)
	for _, text := range texts {
		for buffer := make([]byte, 4096); !strings.Contains(u.unread, text); {
			n, err := u.Pty.Read(buffer)
			if u.unread += string(buffer[:n]); err != nil {
				u.Fatalf("after %q, want %q; got %v after\n%s", keys, text, err, u.unread)
			}
		}
		_, u.unread, _ = strings.Cut(u.unread, text)
	}
}

// Leave types the keys, which must end pvos with status 0.
func (u *Typist) Leave(keys string) {
	u.Helper()
	io.WriteString(u.Pty, keys)
	rest, _ := io.ReadAll(u.Pty)
	if err := u.Cmd.Wait(); err != nil {
		u.Errorf("%v after\n%s", err, rest)
	}
}
