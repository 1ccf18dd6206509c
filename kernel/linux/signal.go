package linux

import (
	"math/bits"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/vm"
	"pvos/sched"
)

// Signals let the collector stop a thread that never calls it, and turn a bad
// address into an ordinary panic.

type signal uint64

const (
	sigIllegal signal = 4
	sigTrap    signal = 5
	sigBus     signal = 7
	sigSegv    signal = 11
	sigDump    signal = 16 // SIGSTKFLT. From the kernel it does what SIGQUIT does, but package os/signal cannot catch it
	sigUrgent  signal = 23
	signals    signal = 65
)

type sigset uint64

func (s signal) set() sigset { return 1 << (s - 1) }

// The handlers that are no address.
const sigDefault, sigIgnore = 0, 1

type action struct {
	handler abi.Addr
	_       uint64 // flags
	mask    sigset
}

var actions [signals]action

type signalStack struct{ base, flags, size abi.Addr }

const stackDisabled = 2

var noStack = signalStack{flags: stackDisabled}

// A signalFrame is Linux's siginfo and ucontext, on the handler's stack.
type signalFrame struct {
	number, _, code, _ int32
	address            abi.Addr
	_                  [104]byte

	_       [2]uint64 // the ucontext starts here
	stack   signalStack
	blocked sigset
	_       [128]byte
	x       [32]uint64 // with the pc in x[0]
	f       [32]uint64
	fcsr    uint64
}

// exchange gives the program the old value of a setting and takes its new one.
func exchange[T any](setting *T, from, to abi.Addr) result {
	old := *setting
	return faultUnless((from == 0 || vm.Load(from, setting)) && (to == 0 || vm.Store(to, &old)))
}

func sigaction(s signal, from, to abi.Addr) result {
	if s == 0 || s >= signals {
		return einval
	}
	return exchange(&actions[s], from, to)
}

func sigprocmask(t *thread, how uint64, from, to abi.Addr) result {
	const block, unblock = 0, 1
	set := t.blocked
	if r := exchange(&set, from, to); r != 0 || from == 0 {
		return r
	}
	switch how {
	case block:
		t.blocked |= set
	case unblock:
		t.blocked &^= set
	default:
		t.blocked = set
	}
	return 0
}

func kill(h *sched.Hart, tid uint64, s signal) result {
	switch {
	case tid == 0 || tid >= uint64(sched.Threads()):
		return esrch
	case s >= signals:
		return einval
	case s != 0:
		setPending(sched.PID(tid), s, true)
		h.Poke(sched.PID(tid))
		if s == sigUrgent && h.PID != Sysmon { // which only shares out time, as the kernel does anyway
			urge(sched.PID(tid))
		}
	}
	return 0
}

// unanswered holds the threads for which the runtime's signal is pending.
var unanswered threadSet

func setPending(p sched.PID, s signal, on bool) {
	if setBits(&threads[p].pending, uint64(s.set()), on); s == sigUrgent {
		unanswered.put(p, on)
		if !on && sigset(threads[p].pending.Load())&s.set() != 0 { // it has come again meanwhile
			unanswered.put(p, true)
		}
	}
}

// Signalled reports whether a signal waits for p.
func Signalled(p sched.PID) bool { return sigset(threads[p].pending.Load())&^threads[p].blocked != 0 }

// Deliver runs the handler of a pending signal, if there is one, and then does
// not return. The Frame must be whole.
func Deliver(h *sched.Hart) {
	h.Poked() // before the look at pending, so that a later signal pokes again
	for t := self(h); Signalled(h.PID); {
		s := signal(bits.TrailingZeros64(t.pending.Load()&^uint64(t.blocked)) + 1)
		setPending(h.PID, s, false)
		const sentByThread, sentByKernel = -6, 0x80
		switch handler := actions[s].handler; {
		case handler > sigIgnore && s == sigDump:
			enter(h, s, sentByKernel, 0)
		case handler > sigIgnore:
			enter(h, s, sentByThread, 0)
		case handler == sigDefault && s != sigUrgent:
			die(h, s)
		}
	}
}

// Fault turns the running thread's exception into a signal. It does not return.
func Fault(h *sched.Hart, cause riscv64.Cause, address abi.Addr) {
	s := sigSegv
	switch cause {
	case riscv64.Illegal:
		s = sigIllegal
	case riscv64.Breakpoint:
		s = sigTrap
	case riscv64.LoadMisaligned, riscv64.StoreMisaligned:
		s = sigBus
	}
	if actions[s].handler <= sigIgnore || self(h).blocked&s.set() != 0 {
		die(h, s)
	}
	const notMapped = 1
	enter(h, s, notMapped, address)
}

func die(h *sched.Hart, s signal) {
	var l console.Line
	l.Text("the program was ended by signal ").Number(uint64(s), 10).Hex(" at pc ", h.Frame.PC).Abort(h)
}

// enter starts the handler of s. It does not return.
func enter(h *sched.Hart, s signal, code int32, address abi.Addr) {
	t, sw := self(h), &h.Self().Stateword
	riscv64.SAVESW(sw)
	frame := signalFrame{number: int32(s), code: code, address: address, stack: t.stack, blocked: t.blocked, x: sw.X, f: sw.F, fcsr: sw.FCSR}
	frame.x[0], t.signalledAt = uint64(sw.PC), sw.PC

	sp := abi.Addr(sw.X[riscv64.SP])
	if t.stack.flags != stackDisabled && sp-t.stack.base >= t.stack.size {
		sp = t.stack.base + t.stack.size
	}
	sp = (sp - abi.Addr(len(riscv64.Bytes(&frame)))) &^ 15
	if !vm.Store(sp, &frame) {
		die(h, sigSegv)
	}
	const siginfoSize = 128
	t.blocked |= actions[s].mask | s.set()
	sw.PC, sw.X[riscv64.RA], sw.X[riscv64.SP] = actions[s].handler, uint64(handlerReturn()), uint64(sp)
	sw.X[riscv64.A0], sw.X[riscv64.A1], sw.X[riscv64.A2] = uint64(s), uint64(sp), uint64(sp+siginfoSize)
	riscv64.LOADSW(sw)
}

func sigreturn(h *sched.Hart) result {
	var frame signalFrame
	if !vm.Load(abi.Addr(h.Frame.X[riscv64.SP]), &frame) {
		die(h, sigSegv)
	}
	sw := &h.Self().Stateword
	sw.X, sw.PC, sw.F, sw.FCSR, sw.Whole = frame.x, abi.Addr(frame.x[0]), frame.f, frame.fcsr, true
	t := self(h)
	if t.blocked = frame.blocked; refused(sw) {
		insist(h, sw)
	} else if t.steps = 0; sw.PC == asyncPreempt() {
		t.urged.renew()
	}
	if Signalled(h.PID) {
		h.Poke(h.PID)
	}
	riscv64.LOADSW(sw)
	return 0
}
