package linux

import (
	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/sched"
)

// Package testing reads an example's output through a pipe.

type pipe struct {
	open        [2]bool // the end for reading, and for writing
	read, wrote uint
	bytes       [abi.PageSize]byte
}

var (
	pipesLock sched.Lock
	pipes     [8]pipe // each has two fds, from firstPipe on
)

// IsPipe reports whether a file descriptor would be an end of a pipe.
func IsPipe(descriptor uint64) bool { return fd(descriptor) >= firstPipe }

func newPipe(to abi.Addr) result {
	pipesLock.Acquire(sched.RankPipes)
	i := 0
	for i < len(pipes) && pipes[i].open != [2]bool{} {
		i++
	}
	if i < len(pipes) {
		pipes[i].open, pipes[i].read = [2]bool{true, true}, pipes[i].wrote
	}
	pipesLock.Release(sched.RankPipes)
	if i == len(pipes) {
		return emfile
	}
	first := int32(firstPipe) + 2*int32(i)
	return faultUnless(vm.Store(to, &[2]int32{first, first + 1}))
}

// lockPipe takes pipesLock and returns the pipe of f and which end f is, if it is open.
func lockPipe(f fd) (p *pipe, end fd) {
	pipesLock.Acquire(sched.RankPipes)
	if i, end := (f-firstPipe)/2, (f-firstPipe)%2; i < fd(len(pipes)) && pipes[i].open[end] {
		return &pipes[i], end
	}
	return nil, 0
}

func controlPipe(h *sched.Hart, f fd, closing bool) result {
	r := ebadf
	if p, end := lockPipe(f); p != nil {
		p.open[end], r = !closing, 0
	}
	pipesLock.Release(sched.RankPipes)
	unparkAll(h, awaitsPipe)
	return r
}

// usePipe reads or writes what it can at once, and waits if that is nothing.
func usePipe(h *sched.Hart, f fd, at abi.Addr, n uint64, writing bool) (r result) {
	w := vm.Window(at, n, !writing)
	if len(w) == 0 {
		return faultUnless(n == 0)
	}
	await(h, awaitsPipe)
	p, end := lockPipe(f)
	switch {
	case p == nil || writing != (end == 1):
		r = ebadf
	case writing && !p.open[0]:
		r = epipe
	case writing:
		for ; int(r) < len(w) && p.wrote-p.read < abi.PageSize; r, p.wrote = r+1, p.wrote+1 {
			p.bytes[p.wrote%abi.PageSize] = w[r]
		}
	default:
		for ; int(r) < len(w) && p.read != p.wrote; r, p.read = r+1, p.read+1 {
			w[r] = p.bytes[p.read%abi.PageSize]
		}
	}
	mustWait := r == 0 && p.open[1]
	pipesLock.Release(sched.RankPipes)
	if mustWait {
		return restart(h, uint64(f))
	}
	await(h, 0)
	unparkAll(h, awaitsPipe)
	return r
}
