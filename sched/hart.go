package sched

import (
	"sync/atomic"
	"unsafe"

	"pvos/arch/hart"
	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/qemu/virt"
)

// A HartID is the number of a hart.
type HartID = hart.ID

// A Hart is one processor.
type Hart struct {
	riscv64.Core // first: the trap entry hands its address to the kernel

	// Its own.
	ID       HartID
	PID      PID // the lecture's register: who is running, or None
	Switches uint64

	tick, alarm, pulse virt.Time // the end of the quantum; the soonest alarm, and pulse, set here
	fenced             bool      // the program's own code is denied
	holds              [ranks]bool
	tracing            bool // a copy of Tracing, which is nearer

	// Its own, for Go's runtime; see runtime_errand.go.
	onErrand, ranErrand, noErrands bool // the last two are of this quantum
	errandsUntil                   virt.Time

	priority Priority // of its thread; guarded by RL's lock
	stale    uint32   // 1 while another hart waits in Sync

	_ [64]byte // keeps the next Hart off this one's cache lines
}

var (
	Harts [abi.MaxHarts]Hart
	Up    HartID // how many there are
)

// OwnFields returns where the first Hart's own fields are, their size, and how far on the next one's are.
func OwnFields() (at, size, stride abi.Addr) {
	return abi.Addr(uintptr(unsafe.Pointer(&Harts))), abi.Addr(unsafe.Offsetof(Harts[0].priority)), abi.Addr(unsafe.Sizeof(Harts[0]))
}

// Here returns the hart that calls it.
func Here() *Hart { return &Harts[hart.Self()] }

// Self returns the TCB of the running thread.
func (h *Hart) Self() *TCB { return riscv64.At[TCB](h.Caller) }

// SetPID says who is running.
func (h *Hart) SetPID(p PID) { h.run(p, p.TCB()) }

func (h *Hart) run(p PID, t *TCB) { h.PID, h.Caller = p, abi.Addr(uintptr(unsafe.Pointer(t))) }

// Sync returns once every hart has seen the page table and its thread's
// Suspended flag as they are now. The caller must hold no lock: a hart that
// spun for it would never answer.
func (h *Hart) Sync() {
	h.MustHoldNone("Sync")
	for id := range Up {
		atomic.StoreUint32(&Harts[id].stale, 1)
		hart.IPI(id)
	}
	for id := range Up {
		for other := &Harts[id]; atomic.LoadUint32(&other.stale) != 0; {
			h.Attend() // the other may be in Sync too
			Pause(&other.stale)
		}
	}
}

// Attend answers Sync. It may answer before it acts, because this hart runs no
// process in between.
func (h *Hart) Attend() {
	if atomic.SwapUint32(&h.stale, 0) != 0 {
		riscv64.FlushTLB()
		h.Refence()
	}
}
