package kernel

import (
	"sync/atomic"
	"unsafe"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/kernel/console"
	"pvos/kernel/harts"
	"pvos/kernel/linux"
	"pvos/qemu/virt"
	"pvos/sched"
	"pvos/sem"
)

// kernelPanic ends the run after a fault of the kernel's own.
func kernelPanic(h *sched.Hart, cause riscv64.Cause, address abi.Addr) {
	hart.Unwatched()
	x := &h.Frame.X
	console.Seize()
	if panics++; panics > 1 { // the report itself has faulted
		console.Exit(h, abi.StatusKernelPanic, true)
	}
	var l console.Line
	l.Text("kernel panic on hart ", h.ID.String(), ": ")
	switch loads, stores := cause == riscv64.LoadDenied, cause == riscv64.StoreDenied; {
	case cause == riscv64.Breakpoint:
		l.Text(unsafe.Slice(riscv64.At[string](abi.Addr(x[riscv64.A0])), x[riscv64.A1])...)
	case (loads || stores) && address < nilReach:
		l.Text("a nil pointer is used")
	case loads, stores:
		l.Hex("a pointer is used that leads nowhere, to ", address)
	case cause == riscv64.FetchDenied:
		l.Hex("a jump leads nowhere, to ", address)
	case cause == riscv64.Illegal:
		l.Hex("there is no valid instruction at pc ", h.Frame.PC)
	default:
		l.Text("trap with cause ").Number(uint64(cause), 10).Hex(" at pc ", h.Frame.PC).Hex(", address ", address)
	}
	l.Print()
	fault := abi.FaultRecord{PC: h.Frame.PC, RA: abi.Addr(x[riscv64.RA]), SP: abi.Addr(x[riscv64.SP]), Hart: uint64(h.ID)}
	console.Send(abi.FrameFault, riscv64.Bytes(&fault))
	if hart.TakesTurns {
		harts.Panicked()
	}
	report(abi.StatusKernelPanic)
	console.Exit(h, abi.StatusKernelPanic, true)
}

var panics int

// nilReach bounds the addresses of the fields of a nil pointer.
const nilReach = 4096

var reporting atomic.Bool

func standStill(h *sched.Hart) {
	for reporting.Load() {
		h.Attend()
	}
}

// condemn ends the run with a report, soon.
func condemn(h *sched.Hart, status abi.Status) {
	if console.Condemn(status) {
		reporting.Store(true)
		h.Sync() // the others stop in standStill, so that the report is of one moment
		report(status)
		reporting.Store(false)
		linux.Finish(h)
	}
}

// report says what each process is doing. It takes no lock of the tables, so
// that it works on a machine that is stuck.
func report(status abi.Status) {
	hart.Unwatched()
	console.Seize()
	if console.Framed {
		sendProcesses()
		sendSemaphores()
	} else {
		printProcesses(status)
	}
	console.Release()
	hart.Watched()
}

func sendProcesses() {
	for p := sched.Main; p < sched.Threads(); p++ {
		t := p.TCB()
		if t.Handle == 0 {
			continue
		}
		r := abi.ProcessRecord{
			Handle: t.Handle, Object: t.Object, Parent: t.Parent, Name: t.Name,
			Site: t.Site, PC: t.Stateword.PC, Goroutine: t.Goroutine,
			State: t.State(), Reason: t.Reason, InRuntime: t.Place == sched.Parked, Hart: uint8(t.Hart),
			Timed: t.Reason != abi.NotWaiting && t.Expires != virt.Never,
		}
		r.Own, r.Effective = t.Priority()
		if t.Place == sched.Running {
			r.PC = sched.Harts[t.Hart].Frame.PC
		}
		console.Send(abi.FrameProcess, riscv64.Bytes(&r))
	}
	for i := range sched.Departed {
		if gone := &sched.Departed[i]; gone.Handle != 0 {
			r := abi.ProcessRecord{Handle: gone.Handle, Name: gone.Name, State: abi.Exited}
			console.Send(abi.FrameProcess, riscv64.Bytes(&r))
		}
	}
}

func sendSemaphores() {
	var r struct {
		abi.SemRecord
		queue abi.Queue
	}
	send := func(q *sched.Queue) {
		console.Send(abi.FrameSem, riscv64.Bytes(&r)[:int(unsafe.Sizeof(r.SemRecord))+8*q.List(&r.queue)])
	}
	for i := range sem.Table {
		if s := &sem.Table[i]; s.Count < 0 || s.Queue.Head != sched.None {
			r.SemRecord = abi.SemRecord{Handle: s.Handle, LastPassed: s.LastPassed, Count: s.Count, Initial: s.Initial, Name: s.Name}
			send(&s.Queue)
		}
	}
	for i := range sem.Mutexes {
		if m := &sem.Mutexes[i]; m.Queue.Head != sched.None {
			r.SemRecord = abi.SemRecord{Handle: m.Handle, LastPassed: m.Owner, Name: m.Name}
			send(&m.Queue)
		}
	}
}

// printProcesses is the short report for someone who runs QEMU by hand.
func printProcesses(status abi.Status) {
	var l console.Line
	if status == abi.StatusDeadlock {
		l.Text("deadlock: nothing can ever run again; \"pvos run\" explains it with files and lines").Print()
	}
	for p := sched.Main; p < sched.Threads(); p++ {
		t := p.TCB()
		if t.Handle == 0 {
			continue
		}
		l.Text("  ").Name(&t.Name)
		switch {
		case t.Suspended:
			l.Text(" is suspended")
		case t.Reason == abi.OnSemaphore:
			l.Text(" waits for the semaphore ").Name(&sem.Table[t.Object%abi.MaxSems].Name)
		case t.Reason == abi.OnMutex:
			l.Text(" waits for the mutex ").Name(&sem.Mutexes[t.Object%abi.MaxMutexes].Name)
		case t.Reason == abi.OnJoin:
			l.Text(" waits for the exit of ").Name(&sched.Table[t.Object.Slot()].Name)
		case t.Reason == abi.OnWakeup:
			l.Text(" sleeps")
		case t.Reason == abi.OnDelay:
			l.Text(" is in a delay")
		case t.Place == sched.Parked:
			l.Text(" waits in Go's runtime")
		default:
			l.Text(" is ready or running")
		}
		l.Print()
	}
}
