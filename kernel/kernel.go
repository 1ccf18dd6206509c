// Package kernel starts the harts and takes each trap to the package that serves it.
//
// All of the kernel is Go with no runtime under it. It does not allocate, use
// maps or floating point, or rely on package initialization.
package kernel

import (
	"sync/atomic"
	"time"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/arch/turns"
	"pvos/internal/abi"
	_ "pvos/internal/user/guest" // the user-mode half
	"pvos/kernel/console"
	"pvos/kernel/explore"
	"pvos/kernel/harts"
	"pvos/kernel/linux"
	"pvos/kernel/vm"
	"pvos/qemu/virt"
	"pvos/sched"
	"pvos/sem"
)

// A Config is what the device tree and the command line say.
type Config struct {
	Harts          sched.HartID
	RAMEnd         abi.Addr
	Args           []byte // os.Args[1:], each ended by a zero byte
	Framed         bool
	Repeatable     bool
	Seed           uint64
	Trace, Explore abi.Addr
	Actors         int

	// For harts that take turns.
	Turns                int // how many
	ExploreHarts, Stacks abi.Addr
}

var started atomic.Bool

// Install makes the kernel take this hart's traps, on the given stack.
func Install(id sched.HartID, stackTop abi.Addr) *sched.Hart {
	h := &sched.Harts[id]
	h.ID = id
	h.SetPID(sched.None)
	h.Install(stackTop, riscv64.CodeOf(trap))
	return h
}

// Init runs on hart 0 alone. It makes main ready, and lets the other harts go.
func Init(h *sched.Hart, c *Config) {
	sched.Up = c.Harts
	if hart.TakesTurns {
		sched.Up = sched.HartID(max(c.Turns, 1))
		turns.Start(int(sched.Up), c.Seed)
	}
	riscv64.SetFunc(&sched.Idle.Stuck, stuck)
	riscv64.SetFunc(&sched.Idle.Unstick, deadlock)
	riscv64.SetFunc(&sched.Idle.Interrupts, idleInterrupts)
	riscv64.SetFunc(&sched.Clock.Quantum, quantum)
	riscv64.SetFunc(&sched.Clock.Pulse, sem.Pulse)
	date := virt.Date()
	if c.Repeatable && c.Explore == 0 && c.ExploreHarts == 0 {
		riscv64.SetFunc(&sched.Clock.Quantum, seededQuantum)
		quanta = abi.Mix(c.Seed)
	}
	if c.Repeatable {
		date = 946_684_800 * int64(time.Second) // the start of 2000
	}
	if c.Trace != 0 {
		sched.StartTrace(c.Trace, drainTrace)
	}
	if c.Explore != 0 {
		sched.Levelled = true
		explore.Init(c.Explore, c.Actors, condemn)
	}
	if hart.TakesTurns && c.ExploreHarts != 0 {
		harts.Init(c.ExploreHarts, c.Stacks, c.Actors, condemn)
	}
	sem.Init()
	vm.Init(c.RAMEnd)

	name := abi.Name{Len: 4}
	copy(name.Bytes[:], "main")
	main := sched.NewThread()
	linux.Exec(h, main, c.Args, c.Seed, date)
	h.Adopt(main, &name)
	h.Launch(main)

	started.Store(true)
	for id := range sched.Up {
		hart.IPI(id)
	}
}

// Run joins a hart to the running kernel. It does not return.
func Run(h *sched.Hart) {
	for hart.Enable(riscv64.IPI); !started.Load(); {
		hart.WaitInterrupt()
	}
	if explore.On {
		h.OnCall(riscv64.CodeOf(exploredCall))
	} else if hart.TakesTurns && turns.Explored() {
		h.OnCall(riscv64.CodeOf(watchedCall))
	} else {
		h.OnCall(riscv64.CodeOf(call))
	}
	setDirectCalls(h)
	vm.Enter()
	h.StartClock()
	hart.Enable(riscv64.All)
	h.Dispatch()
}

// quantum is 2 ms, or less when RL is long. Whoever holds a lock of Go's runtime
// may be at its tail, so a round must stay short.
func quantum() time.Duration {
	const round, fewest, most = 8 * time.Millisecond, 4, 16
	return round / time.Duration(max(sched.Crowd(most), fewest))
}

var quanta uint64

// seededQuantum is between 1 and 256 thousand instructions, as often short as
// long: a short program must be preempted, and a long one must get on.
func seededQuantum() time.Duration {
	quanta += abi.MixStep
	r := abi.Mix(quanta)
	return time.Duration(abi.Stint(r, r>>8))
}

func drainTrace() { console.Ask(abi.FrameTraceFull) }
