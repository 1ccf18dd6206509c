package sched

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
)

// The lab's build makes the student's file call these. They find on one hart,
// every time, the gaps that a second hart would only find by luck.

var pvosReleased [abi.MaxHarts]bool // in the present kernel call

func pvosEnter() { pvosReleased[Here().ID] = false }

func pvosField[T any](field *T) *T {
	offset := uintptr(unsafe.Pointer(field)) - uintptr(unsafe.Pointer(&Table))
	if offset >= unsafe.Sizeof(Table) {
		return field
	}
	t, h := &Table[offset/unsafe.Sizeof(TCB{})], Here()
	if unsafe.Pointer(field) != unsafe.Pointer(&t.lock) {
		t.lock.MustHold(RankTCB, "a TCB's field is used without its lock")
		if pvosReleased[h.ID] {
			riscv64.Panic("this call takes a TCB's lock a second time; a wakeup could be lost in between")
		}
	} else if h.holds[RankTCB] { // so it is about to be released
		if pvosReleased[h.ID] = true; t.waiting != (t.Reason == abi.OnWakeup) {
			riscv64.Panic("a TCB's lock is released while its waiting bit disagrees with whether it sleeps")
		}
	}
	return field
}
