package qemu

import (
	"context"
	"os/exec"
	"syscall"
)

// A process is a child that cannot outlive us, even if we die of SIGKILL.
//
// It shares a process group with a guard: a shell that kills the group when
// its standard input ends, which happens when we close the pipe or die. A
// group of its own also keeps the terminal's Ctrl-C from reaching the child.
type process struct {
	kill func()
	done chan struct{} // closed once the child has been reaped
	err  error         // how it ended; set before done is closed
}

// startProcess starts cmd, which is killed when ctx ends.
func startProcess(ctx context.Context, cmd *exec.Cmd) (*process, error) {
	guard := exec.Command("/bin/sh", "-c", "read line; kill -s KILL 0")
	guard.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	lifeline, err := guard.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := guard.Start(); err != nil {
		return nil, err
	}
	p := &process{kill: func() { lifeline.Close() }, done: make(chan struct{})}
	dismissGuard := func() {
		p.kill()
		guard.Wait() // always "killed"
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: guard.Process.Pid}
	if err := cmd.Start(); err != nil {
		dismissGuard()
		return nil, err
	}
	stop := context.AfterFunc(ctx, p.kill)
	go func() {
		p.err = cmd.Wait()
		stop()
		dismissGuard()
		close(p.done)
	}()
	return p, nil
}

func (p *process) wait() error {
	<-p.done
	return p.err
}
