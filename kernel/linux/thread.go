package linux

import (
	"sync/atomic"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
)

// A thread is what Linux would know of a TCB besides.
type thread struct {
	// What it is parked for, if anything. Whoever unparks it clears this.
	awaits atomic.Uint64 // the address of a futex, or one of the values below
	listed uint64        // what it awaited last, if it is still in awaiting

	pending atomic.Uint64 // a sigset
	blocked sigset
	stack   signalStack

	signalledAt abi.Addr
	steps       int      // that insist has made it take
	urged       patience // of the runtime, since the thread last stopped
}

const (
	awaitsInput = 1 + iota // no futex has so low an address
	awaitsEvent
	awaitsTime
	awaitsPipe
)

var threads [abi.MaxThreads]thread

func self(h *sched.Hart) *thread { return &threads[h.PID] }

// awaiting holds the threads that may await something, by a hash of what.
var awaiting [1 << hashBits]threadSet

const hashBits = 6

func thoseAwaiting(what uint64) *threadSet { return &awaiting[what*abi.MixStep>>(64-hashBits)] }

// await says what the running thread is about to park for, or with 0 that it is not.
func await(h *sched.Hart, what uint64) {
	t := self(h)
	if t.listed != 0 {
		t.awaits.Store(0)
		thoseAwaiting(t.listed).put(h.PID, false)
	}
	if t.listed = what; what != 0 {
		thoseAwaiting(what).put(h.PID, true)
		t.awaits.Store(what)
	}
}

// unparkAll unparks the threads that await something, and returns their number.
func unparkAll(h *sched.Hart, what uint64) (n result) {
	thoseAwaiting(what).all(func(p sched.PID) bool {
		if threads[p].awaits.CompareAndSwap(what, 0) {
			h.Unpark(p)
			n++
		}
		return true
	})
	return n
}

// Sysmon is the runtime's monitor, which is the first thread that it starts.
const Sysmon = sched.Main + 1

func clone(h *sched.Hart, flags uint64, stack abi.Addr) result {
	const cloneThread = 0x10000
	if flags&cloneThread == 0 {
		return enosys // there is no fork
	}
	t := sched.NewThread()
	if t == nil {
		return eagain
	}
	child := &threads[t.PID]
	child.blocked, child.stack = self(h).blocked, noStack
	child.pending.Store(0)
	unanswered.put(t.PID, false)
	riscv64.SAVESW(&t.Stateword)
	t.Stateword.X[riscv64.SP] = uint64(stack)
	h.Launch(t)
	return result(t.PID)
}

func exitThread(h *sched.Hart) result {
	if h.Self().Lent { // it is still on a queue
		return einval
	}
	h.EndThread()
	return restart(h, 0) // until RESUME
}

// yield is the runtime waiting for another thread. If that one is on a hart
// which the host is not running, ours must make way on the host too.
func yield(h *sched.Hart) result {
	inRuntime := OnSystemStack(h)
	if inRuntime {
		awaitOthers(h)
	} else {
		h.Champion(true)
	}
	switch {
	case sched.Contended() && inRuntime:
		h.YieldToRuntime()
	case sched.Contended():
		h.Preempt(abi.OK)
	case sched.Up > 1:
		hart.Relax()
	}
	return 0
}

// futex takes no lock. The waiter says what it awaits and then reads the word;
// the waker has written the word and then looks for waiters. So one sees the
// other, and an Unpark that comes before the Park is kept.
func futex(h *sched.Hart, word abi.Addr, op uint64, value uint32, timeout abi.Addr) result {
	const wait, wake, private = 0, 1, 128
	at := vm.Touch(word, false)
	if at == 0 || word%4 != 0 {
		return efault
	}
	switch op &^ private {
	case wake: // all of them: a futex may wake for no reason
		worldStopped(word)
		return unparkAll(h, uint64(word))
	case wait:
		until := virt.Never
		if timeout != 0 {
			d, ok := duration(timeout)
			if !ok {
				return einval
			} else if until = sched.Now().Add(d); h.PID == Sysmon {
				dozesUntil.Store(int64(until))
			} else if d == stopRound && OnSystemStack(h) {
				awaitWorld(h, word)
			}
		}
		await(h, uint64(word))
		if atomic.LoadUint32(riscv64.At[uint32](at)) != value {
			return eagain
		}
		h.Park(until)
		return 0
	}
	return enosys
}

// restart parks the running thread, and then has it make the same call again.
func restart(h *sched.Hart, a0 uint64) result {
	h.Frame.PC -= riscv64.EcallSize
	h.Frame.X[riscv64.A0] = a0
	h.Park(virt.Never)
	return result(a0)
}
