// Package job makes pvos and its machines one job of the shell. They stop and go
// on together, the time between counts against no limit, and the terminal is left
// as it was found.
package job

import (
	"os"
	"os/signal"
	"slices"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// A Member is a part of the job that the terminal's signals do not reach.
type Member interface {
	Stop()
	Continue()
}

// The lock is held from before the job stops until all of it goes on again.
var job struct {
	sync.Mutex
	members []*Member
	stopped time.Duration // in all
}

// Join has m stop and go on with the job, until leave is called. The job does
// not stop while start runs, and if that fails m does not join.
func Join(m Member, start func() error) (leave func(), err error) {
	job.Lock()
	defer job.Unlock()
	if err := start(); err != nil {
		return nil, err
	}
	job.members = append(job.members, &m)
	return func() {
		job.Lock()
		defer job.Unlock()
		job.members = slices.DeleteFunc(job.members, func(other *Member) bool { return other == &m })
	}, nil
}

// Watch has the job heed Ctrl-Z, and the stops of one that is in the background.
func Watch() {
	// With no shell above us to say fg, the system would ignore these too.
	if session, _ := unix.Getsid(0); session == syscall.Getpgrp() {
		return
	}
	stops, continues := make(chan os.Signal, 1), make(chan os.Signal, 1)
	signal.Notify(stops, syscall.SIGTSTP, syscall.SIGTTIN, syscall.SIGTTOU)
	signal.Notify(continues, syscall.SIGCONT)
	go func() {
		for sig := range stops {
			// A read raises SIGTTIN over and over, so one may be left from before fg.
			if sig == syscall.SIGTSTP || !inForeground() {
				stop(stops, continues)
			}
		}
	}()
}

func stop(stops, continues <-chan os.Signal) {
	job.Lock()
	defer job.Unlock()
	start := time.Now()
	for _, m := range slices.Backward(job.members) {
		(*m).Stop()
	}
	drain(continues)
	// Once Go has caught SIGTSTP, it cannot give it its usual effect again.
	syscall.Kill(os.Getpid(), syscall.SIGSTOP)
	<-continues
	drain(stops)
	for _, m := range job.members {
		(*m).Continue()
	}
	job.stopped += time.Since(start)
}

func drain(signals <-chan os.Signal) {
	select {
	case <-signals:
	default:
	}
}
