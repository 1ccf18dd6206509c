//go:build riscv64

package kernel

import (
	"errors"
	"flag"
	"runtime"
	"runtime/debug"
	"sync/atomic"
	"syscall"
	"testing"
	"unsafe"

	"pvos/sched"
	"pvos/sem"
	"pvos/sys"
)

func bytesOf[T any](p *T) []byte { return unsafe.Slice((*byte)(unsafe.Pointer(p)), unsafe.Sizeof(*p)) }

// The kernel's tables are linked into the same image as the program, so a process
// knows their addresses. What it reaches there must be a copy.
func TestProcessCannotWriteTCBsOrSCBs(t *testing.T) {
	s := newSem(t, "s", 0)
	first, second := start("first", s.Wait), start("second", s.Wait)
	for _, table := range [][]byte{bytesOf(&sched.Table), bytesOf(&sched.RL), bytesOf(&sem.Table)} {
		for i := range table {
			table[i] = 0xff
		}
		// Nor can it have the kernel do the writing.
		_, _, errno := syscall.RawSyscall(sysGetrandom, addressOf(&table[0]), uintptr(len(table)), 0)
		expect(t, "getrandom", errno, 0)
	}
	sys.Audit()
	expectSem(t, s, -2, first, second)
	s.Signal()
	s.Signal()
	join(first, second)
}

func TestProcessCannotTouchDevicesOrTheKernelsMemory(t *testing.T) {
	defer debug.SetPanicOnFault(debug.SetPanicOnFault(true))
	faults := func(what string, address uintptr, access func(*uint32)) {
		var fault runtime.Error
		if !errors.As(caught(func() { access((*uint32)(unsafe.Add(nil, address))) }), &fault) {
			t.Errorf("a %s at %#x did not fault", what, address)
		}
	}
	for _, address := range forbidden(t) {
		faults("load", address, func(p *uint32) { atomic.LoadUint32(p) })
	}
	for _, address := range append(forbidden(t), readOnly) {
		faults("store", address, func(p *uint32) { *p = 1 })
		faults("TSL", address, func(p *uint32) { sys.TSL(p) })
	}
}

var fatal = flag.Bool("fatal", false, "run the test that ends the program")

// Go cannot recover from an illegal instruction, so the host checks how this ends.
func TestProcessCannotTurnOffInterrupts(t *testing.T) {
	if !*fatal {
		t.Skip("needs -fatal")
	}
	sys.Spawn("rogue", disableInterrupts).Join()
	t.Error("a process wrote a machine-mode register")
}
