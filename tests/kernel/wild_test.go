//go:build riscv64

package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"syscall"
	"testing"
	"unsafe"

	"pvos/internal/abi"
	"pvos/sem"
	"pvos/sys"
)

// These tests go round package sys and give the kernel what no program should.
// Each must come back with an error, and leave a bystander as it was.

const (
	wildRounds   = 300
	sysGetrandom = 278 // which package syscall does not name
)

// Addresses on QEMU's virt board.
const (
	powerSwitch = 0x0010_0000
	clock       = 0x0010_1000
	clint       = 0x0200_0000
	plic        = 0x0c00_0000
	uart        = 0x1000_0000
)

// forbidden returns addresses that a process may neither read nor write.
func forbidden(t *testing.T) []uintptr {
	unmapped, err := syscall.Mmap(-1, 0, abi.PageSize, syscall.PROT_NONE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	const ram, addressBits = uintptr(abi.RAMBase), 39
	return []uintptr{
		8, powerSwitch, clock, clint, plic, uart,
		ram - abi.PageSize,
		ram + 64<<20,                 // the program's pages, by their physical address
		ram + 128<<20 - abi.PageSize, // the kernel's page tables and lists
		addressOf(&unmapped[0]),
		addressOf(&garbage) + 1<<addressBits, // a good address, if the top is ignored
		1<<(addressBits-1) - 8, 1 << (addressBits - 1), 1 << 63, math.MaxUint64 - 7,
	}
}

// readOnly is in the kernel's code.
const readOnly = uintptr(abi.TextBase)

func addressOf[T any](p *T) uintptr { return uintptr(unsafe.Pointer(p)) }

// A bystander is a process that waits on a semaphore, both with known handles.
type bystander struct{ sem, process abi.Handle }

func newBystander(t *testing.T) (b bystander) {
	sys.Self()
	b.sem = abi.Handle(call(abi.CallCreateSem, 0, 0, 0))
	p := start("bystander", func() {
		b.process = abi.Handle(call(abi.CallSelf, 0, 0, 0))
		expect(t, "the end of the bystander's wait", call(abi.CallWait, uintptr(b.sem), 0, 0), abi.Deleted)
		expectNoWakeup(t)
	})
	t.Cleanup(func() {
		sys.Audit()
		expect(t, "the bystander", p.State(), sys.Waiting)
		expect(t, "deleting its semaphore", call(abi.CallDeleteSem, uintptr(b.sem), 0, 0), abi.OK)
		p.Join()
	})
	return b
}

// wildHandle returns a handle that names nothing, and often nearly names live.
func wildHandle(random *rand.Rand, live abi.Handle) uintptr {
	const unreached = 1 << 30 // no slot has had this many owners
	slot, generation := live.Slot(), live.Generation()
	handles := []abi.Handle{
		0, math.MaxUint64,
		abi.NewHandle(0, 1),
		abi.NewHandle(slot, 0),
		abi.NewHandle(slot, generation-1),
		abi.NewHandle(slot, generation+1),
		abi.NewHandle(slot, generation+1<<16),
		abi.NewHandle(slot, generation+1<<32),
		abi.NewHandle(slot+abi.MaxSems, generation),
		abi.NewHandle(abi.MaxThreads, unreached),
		abi.NewHandle(random.IntN(abi.MaxSems+1), 0),
		abi.NewHandle(random.IntN(abi.MaxSems+1), unreached),
		abi.Handle(random.Uint64()) | abi.NewHandle(0, unreached),
	}
	return uintptr(handles[random.IntN(len(handles))])
}

func TestEdgeWildHandles(t *testing.T) {
	b := newBystander(t)
	random := rand.New(rand.NewPCG(4, 4))
	for _, c := range []struct {
		call abi.Call
		near abi.Handle
		want abi.Result
	}{
		{abi.CallWait, b.sem, abi.Deleted},
		{abi.CallSignal, b.sem, abi.Deleted},
		{abi.CallTryWait, b.sem, abi.Deleted},
		{abi.CallWaitFor, b.sem, abi.Deleted},
		{abi.CallDeleteSem, b.sem, abi.Deleted},
		{abi.CallInspect, b.sem, abi.Deleted},
		{abi.CallSuspend, b.process, abi.BadState},
		{abi.CallResume, b.process, abi.BadState},
		{abi.CallStart, b.process, abi.BadState},
		{abi.CallWakeup, b.process, abi.OK},
		{abi.CallJoin, b.process, abi.OK},
		{abi.CallState, b.process, abi.Result(abi.Exited)},
	} {
		for range wildRounds {
			handle := wildHandle(random, c.near)
			if got := call(c.call, handle, uintptr(random.Uint64()), uintptr(random.Uint64())); got != c.want {
				t.Fatalf("call %d on handle %#x: got %d, want %d", c.call, handle, got, c.want)
			}
		}
	}
}

func TestEdgeWildCallNumbers(t *testing.T) {
	b := newBystander(t)
	random := rand.New(rand.NewPCG(5, 5))
	word := func() uintptr { return uintptr(random.Uint64() >> random.IntN(64)) }
	for n := range wildRounds {
		// The first is the next one up. Others would be SIGNAL with the top cut off.
		for _, number := range []abi.Call{abi.NumCalls + abi.Call(n), abi.CallSignal + 1<<(8+n%56), abi.Call(word()) | 1<<8} {
			expect(t, fmt.Sprint("call ", number), call(number, uintptr(b.sem), word(), word()), abi.BadCall)
		}
		expect(t, "a gauge", call(abi.CallGauge, word()|1<<8, 0, 0), abi.BadCall)

		const beyondLinux = 1 << 12
		_, _, errno := syscall.RawSyscall6(word()|beyondLinux, word(), word(), word(), word(), word(), word())
		expect(t, "a Linux call", errno, syscall.ENOSYS)
	}
}

func TestEdgeCallsOutOfTurn(t *testing.T) {
	b := newBystander(t)
	for _, c := range []abi.Call{abi.CallAdopt, abi.CallEnlist, abi.CallContinue} {
		expect(t, fmt.Sprint("call ", c, " by a process"), call(c, 0, 0, 0), abi.BadCall)
	}
	expect(t, "starting a waiter", call(abi.CallStart, uintptr(b.process), 0, 0), abi.BadState)

	var plain sync.WaitGroup
	plain.Go(func() {
		for c := range abi.CallAdopt {
			expect(t, fmt.Sprint("call ", c, " by a mere thread"), call(c, uintptr(b.sem), 0, 0), abi.NotProcess)
		}
		expect(t, "going on with no wait", call(abi.CallContinue, 0, 0, 0), abi.BadCall)
	})
	plain.Wait()
}

func TestEdgeWildPointers(t *testing.T) {
	b := newBystander(t)
	for _, p := range append(forbidden(t), 0) {
		for _, length := range []uintptr{1, 63, 1 << 20, math.MaxUint64} {
			expect(t, fmt.Sprintf("CreateSem named at %#x", p), call(abi.CallCreateSem, 0, length, p), abi.BadAddress)
			expect(t, fmt.Sprintf("Claim named at %#x", p), call(abi.CallClaim, 0, length, p), abi.BadAddress)
		}
	}
	for _, p := range append(forbidden(t), 0, readOnly) {
		expect(t, fmt.Sprintf("Inspect into %#x", p), call(abi.CallInspect, uintptr(b.sem), 0, p), abi.BadAddress)
	}
}

func TestEdgeBufferThatRunsOffItsMapping(t *testing.T) {
	b := newBystander(t)
	pages, err := syscall.Mmap(-1, 0, 2*abi.PageSize, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		t.Fatal(err)
	}
	end := addressOf(&pages[abi.PageSize])
	oneWaiter := abi.Result(abi.MaxProcesses - 1)
	expect(t, "Inspect across two pages", call(abi.CallInspect, uintptr(b.sem), 0, end-4), oneWaiter)
	expect(t, "what it wrote", *(*abi.Handle)(unsafe.Pointer(&pages[abi.PageSize-4])), b.process)

	_, _, errno := syscall.RawSyscall(syscall.SYS_MUNMAP, end, abi.PageSize, 0)
	expect(t, "munmap", errno, 0)
	expect(t, "Inspect up to the end", call(abi.CallInspect, uintptr(b.sem), 0, end-8), oneWaiter)
	expect(t, "Inspect past the end", call(abi.CallInspect, uintptr(b.sem), 0, end-4), abi.BadAddress)
	expect(t, "a name past the end", call(abi.CallCreateSem, 0, 8, end-4), abi.BadAddress)
}

func TestEdgeWildArgumentsToLinuxCalls(t *testing.T) {
	newBystander(t)
	refused := func(name string, number uintptr, a ...uintptr) {
		t.Helper()
		a = append(a, make([]uintptr, 6-len(a))...)
		if _, _, errno := syscall.RawSyscall6(number, a[0], a[1], a[2], a[3], a[4], a[5]); errno == 0 {
			t.Errorf("%s%#x succeeded", name, a)
		}
	}
	const futexWait, sigBlock, sigsetSize = 0, 0, 8
	const signal, fixed = uintptr(syscall.SIGUSR1), syscall.MAP_FIXED | syscall.MAP_PRIVATE | syscall.MAP_ANON
	for _, p := range forbidden(t) {
		refused("write", syscall.SYS_WRITE, 1, p, 8)
		refused("futex", syscall.SYS_FUTEX, p, futexWait)
		refused("futex", syscall.SYS_FUTEX, readOnly, futexWait, 0, p)
		refused("nanosleep", syscall.SYS_NANOSLEEP, p)
		refused("sigaction", syscall.SYS_RT_SIGACTION, signal, p, 0, sigsetSize)
		refused("sigprocmask", syscall.SYS_RT_SIGPROCMASK, sigBlock, p, 0, sigsetSize)
		refused("sigaltstack", syscall.SYS_SIGALTSTACK, p)
	}
	for _, p := range append(forbidden(t), readOnly) {
		refused("read", syscall.SYS_READ, 0, p, 8)
		refused("getrandom", sysGetrandom, p, 8)
		refused("clock_gettime", syscall.SYS_CLOCK_GETTIME, 1, p)
		refused("sched_getaffinity", syscall.SYS_SCHED_GETAFFINITY, 0, 8, p)
		refused("sigaction", syscall.SYS_RT_SIGACTION, signal, 0, p, sigsetSize)
		refused("sigaltstack", syscall.SYS_SIGALTSTACK, 0, p)
		refused("munmap", syscall.SYS_MUNMAP, p, math.MaxUint64-abi.PageSize+1)
	}
	for _, p := range []uintptr{0, uart, readOnly, addressOf(&sem.Table) &^ (abi.PageSize - 1), 1 << 38, 1 << 63} {
		refused("mmap", syscall.SYS_MMAP, p, abi.PageSize, syscall.PROT_WRITE, fixed)
		refused("madvise", syscall.SYS_MADVISE, p, abi.PageSize, syscall.MADV_DONTNEED)
	}
	random := rand.New(rand.NewPCG(6, 6))
	for range wildRounds {
		huge := uintptr(random.Uint64()>>random.IntN(24)) | 1<<39
		refused("mmap", syscall.SYS_MMAP, 0, huge, syscall.PROT_READ, syscall.MAP_PRIVATE|syscall.MAP_ANON)
		refused("write", syscall.SYS_WRITE, huge, readOnly, 1)
		refused("tgkill", syscall.SYS_TGKILL, 1, huge, signal)
		refused("tgkill", syscall.SYS_TGKILL, 1, 1, huge)
		refused("sigaction", syscall.SYS_RT_SIGACTION, huge)
	}
}
