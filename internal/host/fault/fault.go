// Package fault tells what is wrong with the host from what is wrong with a
// user's program. No verdict and no score may rest on a fault of the host.
package fault

import (
	"errors"
	"fmt"
	"strings"
	"syscall"
)

// An Error is a fault of the host. Find it with errors.As, or with Is.
type Error struct {
	Cause error  // what failed
	Mend  string // what the user can do about it, as a sentence with no full stop
}

// New returns a fault whose cause is formatted as by fmt.Errorf.
func New(mend, format string, args ...any) *Error {
	return &Error{fmt.Errorf(format, args...), mend}
}

func (e *Error) Error() string { return strings.TrimRight(e.Cause.Error(), " \n") + "\n" + e.Mend }

func (e *Error) Unwrap() error { return e.Cause }

// Is reports whether err is, or wraps, a fault of the host.
func Is(err error) bool {
	_, ok := errors.AsType[*Error](err)
	return ok
}

// SeeDoctor is the mend for a fault of which no more is known.
const SeeDoctor = "Run `pvos doctor` to check this machine"

// Wrap makes a fault of an error that can only be the host's. If the system
// ran short of something, the mend says of what; if not, it is otherwise.
func Wrap(err error, otherwise string) error {
	if err == nil || Is(err) {
		return err
	}
	if mend, ok := Shortage(err.Error()); ok {
		return &Error{err, mend}
	}
	return &Error{err, otherwise}
}

const (
	moreDisk      = "The disk is full, or your quota is: make room, or set PVOS_CACHE, GOCACHE and TMPDIR to folders on another disk"
	moreProcesses = "This machine lets you start no more processes or threads: end some, or raise the limit (ulimit -u, or the container's)"
	moreMemory    = "This machine is short of memory: close other programs, or raise the limit (ulimit -v, or the container's)"
	moreFiles     = "Too many files are open: close other programs, or raise the limit (ulimit -n)"
	largerFiles   = "This machine limits the size of files: raise the limit (ulimit -f)"
	moreTime      = "This machine limits processor time: raise the limit (ulimit -t)"
)

// shortages are how the system, the C library and Go's runtime say that
// something has run out, in lower case.
var shortages = []struct{ symptom, mend string }{
	{syscall.ENOSPC.Error(), moreDisk},
	{"quota exceeded", moreDisk},
	{syscall.EFBIG.Error(), largerFiles},
	{"file size limit exceeded", largerFiles},
	{syscall.EMFILE.Error(), moreFiles},
	{"cpu time limit exceeded", moreTime},
	{syscall.ENOMEM.Error(), moreMemory},
	{"out of memory", moreMemory},
	{"failed to reserve page summary memory", moreMemory},
	{"failed to allocate", moreMemory},
	{"failed to map segment", moreMemory},
	{syscall.EAGAIN.Error(), moreProcesses},
	{"failed to create new os thread", moreProcesses},
	{"cannot fork", moreProcesses},
}

// Shortage returns the mend, if a message of the system's or of a tool's says
// that something ran out.
func Shortage(message string) (mend string, ok bool) {
	message = strings.ToLower(message)
	for _, s := range shortages {
		if strings.Contains(message, s.symptom) {
			return s.mend, true
		}
	}
	return "", false
}
