// Pvos builds Go programs with the pvos kernel and runs them under QEMU.
//
// Each file adds its own command to the table by calling register from init.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"pvos/internal/abi"
	"pvos/internal/host/job"
)

func main() {
	ctx := watchSignals()
	job.Watch()
	status, err := dispatch(ctx, os.Args[1:])
	if sig, ok := errors.AsType[signalError](context.Cause(ctx)); ok {
		job.Exit(sig.status())
	}
	switch {
	case errors.Is(err, syscall.EPIPE): // as in `pvos run p | head`
		job.Exit(signalError{syscall.SIGPIPE}.status())
	case err != nil:
		note("%v", err)
		status = abi.StatusCannotRun
	}
	job.Exit(int(status))
}

// note tells the user something. Standard output is the program's.
func note(format string, args ...any) {
	fmt.Fprintf(os.Stderr, "pvos: %s\n", fmt.Sprintf(format, args...))
}

// A signalError is why the context of a command ends.
type signalError struct{ signal syscall.Signal }

func (e signalError) Error() string { return e.signal.String() }

// status is what a shell reports of a command that the signal killed.
func (e signalError) status() int { return 128 + int(e.signal) }

// endingSignals would end a process on the spot, with the terminal as it happens to be.
const endingSignals = "INT TERM QUIT ABRT ILL TRAP BUS FPE SEGV SYS STKFLT EMT USR1 USR2 ALRM VTALRM XCPU"

// timeToSave is how long a command may go on after such a signal.
const timeToSave = 5 * time.Second

// watchSignals returns a context that ends when the user wants out, so that the
// command can stop QEMU and save what it has.
func watchSignals() context.Context {
	// A write to a closed pipe then fails, instead of killing us on the spot.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	signals := make(chan os.Signal, 1)
	for _, name := range strings.Fields(endingSignals) {
		if sig := unix.SignalNum("SIG" + name); sig != 0 { // not every system has them all
			signal.Notify(signals, sig)
		}
	}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancelCause(context.Background())
	go func() {
		cause := signalError{(<-signals).(syscall.Signal)}
		cancel(cause)
		// The command may be stuck writing to a pipe that no one reads.
		select {
		case <-signals:
		case <-time.After(timeToSave):
		}
		job.Exit(cause.status())
	}()
	return ctx
}
