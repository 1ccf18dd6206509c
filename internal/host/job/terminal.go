package job

import (
	"os"
	"sync/atomic"
	"syscall"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// A terminal is one whose modes we, or a child of ours, may change.
type terminal struct {
	fd    int
	found *term.State
	ours  *term.State // while the shell has it
}

var borrowed atomic.Pointer[terminal]

// BorrowTerminal notes the modes of f, if that is a terminal, before they are
// changed. They are put back while the job is stopped, and by giveBack or Exit.
//
// A terminal that is not borrowed is never touched: a pager may be using it.
func BorrowTerminal(f *os.File) (giveBack func()) {
	t := &terminal{fd: int(f.Fd())}
	leave, err := Join(t, func() (err error) {
		t.found, err = term.GetState(t.fd)
		return err
	})
	if err != nil {
		return func() {}
	}
	borrowed.Store(t)
	return func() {
		leave()
		borrowed.Store(nil)
		t.set(t.found)
	}
}

// Exit is os.Exit, but first gives back a borrowed terminal.
func Exit(status int) {
	if t := borrowed.Load(); t != nil {
		t.set(t.found)
	}
	os.Exit(status)
}

// Suspend does what Ctrl-Z does on a terminal that is not raw.
func Suspend() { syscall.Kill(0, syscall.SIGTSTP) }

func (t *terminal) Stop() {
	if t.ours == nil && t.atHand() {
		t.ours, _ = term.GetState(t.fd)
	}
	t.set(t.found)
}

func (t *terminal) Continue() {
	if t.ours != nil && t.set(t.ours) {
		t.ours = nil
	}
}

func (t *terminal) set(modes *term.State) bool { return t.atHand() && term.Restore(t.fd, modes) == nil }

// atHand reports whether the terminal is not some other job's.
func (t *terminal) atHand() bool {
	group, err := unix.IoctlGetInt(t.fd, unix.TIOCGPGRP)
	return err != nil || group == syscall.Getpgrp()
}

func inForeground() bool {
	tty, err := os.Open("/dev/tty")
	if err != nil {
		return false
	}
	defer tty.Close()
	return (&terminal{fd: int(tty.Fd())}).atHand()
}
