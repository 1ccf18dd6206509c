package linux

import (
	"sync/atomic"
	"time"

	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
)

// An fd is an open file. The runtime sleeps on epollFD until its next timer is
// due, or it writes to eventFD.
type fd uint64

const (
	stdin fd = iota
	stdout
	stderr
	epollFD
	eventFD
	firstPipe
)

var event struct {
	count atomic.Uint64
	ready struct{ events, data uint64 } // what epoll reports of it
}

// Quiet drops the program's standard output, and all but the start of the rest.
var Quiet bool

const quietLimit = 16 << 10

var written uint64 // to standard error, while Quiet

func write(h *sched.Hart, f fd, from abi.Addr, n uint64) result {
	kind := abi.FrameStdout
	switch {
	case f == eventFD:
		event.count.Add(1)
		unparkAll(h, awaitsEvent)
		return result(n)
	case f >= firstPipe:
		return usePipe(h, f, from, n, true)
	case f != stdout && f != stderr:
		return ebadf
	case console.Ending() && h.PID == Sysmon:
		kind = abi.FrameStacks
	case console.Ending(), Quiet && (f == stdout || written > quietLimit):
		return result(n)
	case f == stderr:
		if Quiet {
			written += n
		}
		kind = abi.FrameStderr
	}
	// A long write is cut short, so that the hart gets to its interrupts. Go goes on with the rest.
	const most = 16 * abi.PageSize
	done := uint64(0)
	for done < min(n, most) {
		w := vm.Window(from+abi.Addr(done), n-done, false)
		if len(w) == 0 {
			return efault
		}
		console.Send(kind, w)
		done += uint64(len(w))
	}
	return result(done)
}

func read(h *sched.Hart, f fd, to abi.Addr, n uint64) result {
	switch {
	case f == eventFD:
		count := event.count.Swap(0)
		if count == 0 || !vm.Store(to, &count) {
			return eagain
		}
		return 8
	case f >= firstPipe:
		return usePipe(h, f, to, n, false)
	case f != stdin:
		return ebadf
	case n == 0:
		return 0
	}
	w := vm.Window(to, n, true)
	if len(w) == 0 {
		return efault
	}
	await(h, awaitsInput)
	if got, ok := console.Read(w); ok {
		await(h, 0)
		return result(got)
	}
	return restart(h, uint64(f))
}

// Input serves the UART's interrupt.
func Input(h *sched.Hart) {
	if console.Poll(); console.Readable() {
		unparkAll(h, awaitsInput)
	}
}

func epollCtl(f fd, interest abi.Addr) result {
	if f != eventFD {
		return eperm
	}
	return faultUnless(vm.Load(interest, &event.ready))
}

func epollWait(h *sched.Hart, to abi.Addr, milliseconds int32) result {
	if milliseconds != 0 {
		await(h, awaitsEvent)
	}
	switch {
	case event.count.Load() != 0:
		if !vm.Store(to, &event.ready) {
			return efault
		}
		return 1
	case milliseconds > 0:
		h.Park(sched.Now().Add(time.Duration(milliseconds) * time.Millisecond))
	case milliseconds < 0:
		h.Park(virt.Never)
	}
	return 0 // the runtime asks again
}
