package qemu

import (
	"context"
	"os/exec"
	"syscall"

	"pvos/internal/host/job"
)

// A process is a child that cannot outlive us, even if we die of SIGKILL.
//
// It shares a process group with a guard: a shell that kills the group when
// its standard input ends, which happens when we close the pipe or die. A
// group of its own also keeps the terminal's Ctrl-C from reaching the child,
// and its Ctrl-Z, so the child is a member of our job.
type process struct {
	guard int // its PID, and the group's
	kill  func()
	done  chan struct{} // closed once the child has been reaped
	err   error         // how it ended; set before done is closed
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
	p := &process{guard: guard.Process.Pid, kill: func() { lifeline.Close() }, done: make(chan struct{})}
	dismissGuard := func() {
		p.kill()
		guard.Wait() // always "killed"
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: p.guard}
	leave, err := job.Join(p, cmd.Start)
	if err != nil {
		dismissGuard()
		return nil, err
	}
	stop := context.AfterFunc(ctx, p.kill)
	go func() {
		p.err = cmd.Wait()
		stop()
		leave()
		dismissGuard()
		close(p.done)
	}()
	return p, nil
}

// Stop stops all of the group but the guard, which must still see us die.
func (p *process) Stop() {
	syscall.Kill(-p.guard, syscall.SIGSTOP)
	syscall.Kill(p.guard, syscall.SIGCONT)
}

func (p *process) Continue() { syscall.Kill(-p.guard, syscall.SIGCONT) }

func (p *process) wait() error {
	<-p.done
	return p.err
}
