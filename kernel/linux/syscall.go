// Package linux is what Go's runtime asks of an operating system, under the
// numbers that Linux gives it: threads, futexes, memory, time, signals, pipes and
// three standard files. It is no more than that; anything else is ENOSYS.
package linux

import (
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/sched"
)

// The numbers. The explorer looks at those that are exported.
const (
	sysEventfd      = 19
	sysEpollCreate  = 20
	sysEpollCtl     = 21
	sysEpollWait    = 22
	sysFcntl        = 25
	sysOpenat       = 56
	sysPipe         = 59
	sysClose        = 57
	SysRead         = 63
	SysWrite        = 64
	sysExit         = 93
	SysExitGroup    = 94
	sysFutex        = abi.SysFutex
	sysNanosleep    = 101
	SysClockGettime = 113
	sysGetaffinity  = 123
	SysYield        = abi.SysYield
	sysKill         = 129
	sysTkill        = 130
	sysTgkill       = abi.SysTgkill
	sysSigaltstack  = 132
	sysSigaction    = 134
	sysSigprocmask  = 135
	sysSigreturn    = 139
	sysGettimeofday = 169
	sysGetpid       = 172
	sysGettid       = abi.SysGettid
	sysMunmap       = 215
	sysClone        = 220
	sysMmap         = 222
	sysMprotect     = 226
	sysMadvise      = 233
	sysGetrandom    = 278
)

// A result is what a system call returns: a value, or minus an errno.
type result int64

const (
	eperm  result = -1
	enoent result = -2
	esrch  result = -3
	ebadf  result = -9
	eagain result = -11
	enomem result = -12
	efault result = -14
	einval result = -22
	emfile result = -24
	epipe  result = -32
	enosys result = -38
)

func faultUnless(ok bool) result {
	if ok {
		return 0
	}
	return efault
}

// Syscall serves the running thread's ecall.
func Syscall(h *sched.Hart) {
	x := &h.Frame.X
	number, a, b, c, d := x[riscv64.A7], x[riscv64.A0], x[riscv64.A1], x[riscv64.A2], x[riscv64.A3]
	h.Frame.PC += riscv64.EcallSize
	x[riscv64.A0] = 0 // what a call returns that parks or yields
	await(h, 0)
	if urged := &self(h).urged; number != sysSigreturn && urged.rounds.Load() != 0 {
		urged.renew() // it is getting on
	}
	r := serve(h, number, a, b, c, d)
	x[riscv64.A0] = uint64(r)
}

func serve(h *sched.Hart, number, a, b, c, d uint64) result {
	switch number {
	case sysClone:
		return clone(h, a, abi.Addr(b))
	case sysExit:
		return exitThread(h)
	case SysExitGroup:
		return exit(h, abi.Status(a))
	case sysGetpid:
		return result(sched.Main)
	case sysGettid:
		return result(h.PID)
	case SysYield:
		return yield(h)
	case sysGetaffinity:
		harts := uint64(1)<<sched.Up - 1
		if b < 8 || !vm.Store(abi.Addr(c), &harts) {
			return einval
		}
		return 8
	case sysFutex:
		return futex(h, abi.Addr(a), b, uint32(c), abi.Addr(d))

	case sysNanosleep:
		return nanosleep(h, abi.Addr(a))
	case SysClockGettime:
		return getTime(h, abi.Addr(b), a == clockRealtime, 1)
	case sysGettimeofday:
		return getTime(h, abi.Addr(a), true, 1000)
	case sysGetrandom:
		return getrandom(abi.Addr(a), b)

	case sysMmap:
		return mmap(h, abi.Addr(a), abi.Addr(b), c, d)
	case sysMunmap:
		return reset(h, abi.Addr(a), abi.Addr(b), false)
	case sysMprotect:
		if !vm.Protect(h, abi.Addr(a), abi.Addr(b), c&protRead != 0, c&protWrite != 0) {
			return enomem
		}
		return 0
	case sysMadvise:
		if c == madvDontNeed {
			return reset(h, abi.Addr(a), abi.Addr(b), true)
		}
		return einval

	case SysRead:
		return read(h, fd(a), abi.Addr(b), c)
	case SysWrite:
		return write(h, fd(a), abi.Addr(b), c)
	case sysOpenat:
		return enoent
	case sysPipe:
		return newPipe(abi.Addr(a))
	case sysFcntl, sysClose:
		if fd(a) >= firstPipe {
			return controlPipe(h, fd(a), number == sysClose)
		}
		return 0
	case sysEpollCreate:
		return result(epollFD)
	case sysEventfd:
		return result(eventFD)
	case sysEpollCtl:
		return epollCtl(fd(c), abi.Addr(d))
	case sysEpollWait:
		return epollWait(h, abi.Addr(b), int32(d))

	case sysSigaction:
		return sigaction(signal(a), abi.Addr(b), abi.Addr(c))
	case sysSigprocmask:
		return sigprocmask(self(h), a, abi.Addr(b), abi.Addr(c))
	case sysSigaltstack:
		return exchange(&self(h).stack, abi.Addr(a), abi.Addr(b))
	case sysSigreturn:
		return sigreturn(h)
	case sysKill, sysTkill:
		return kill(h, a, signal(b))
	case sysTgkill:
		return kill(h, b, signal(c))
	}
	return enosys
}
