package sem

import (
	"unsafe"

	"pvos/arch/riscv64"
	"pvos/internal/abi"
	"pvos/sched"
)

// The lab's build makes the student's file call these. They find on one hart,
// every time, the gaps that a second hart would only find by luck.

var pvosReleased [abi.MaxHarts]bool // in the present kernel call

func pvosEnter() { pvosReleased[sched.Here().ID] = false }

// pvosSCB returns the SCB that p points into, or nil.
func pvosSCB(p unsafe.Pointer) *SCB {
	if offset := uintptr(p) - uintptr(unsafe.Pointer(&Table)); offset < unsafe.Sizeof(Table) {
		return &Table[offset/unsafe.Sizeof(SCB{})]
	}
	return nil
}

func pvosField[T any](field *T) *T {
	if s := pvosSCB(unsafe.Pointer(field)); s != nil {
		s.lock.MustHold(sched.RankSCB, "a semaphore's field is used without its lock")
		if pvosReleased[sched.Here().ID] {
			riscv64.Panic("this call takes the semaphore's lock a second time; what it saw the first time may no longer be true")
		}
	}
	return field
}

func pvosCall[T any](receiver *T, method string) *T {
	released := &pvosReleased[sched.Here().ID]
	if s := pvosSCB(unsafe.Pointer(receiver)); s != nil {
		if *released = true; (s.Count < 0) != (s.Queue.Head != sched.None) {
			riscv64.Panic("a semaphore's lock is released while its count disagrees with its queue")
		}
	} else if *released && method != "release" {
		riscv64.Panic(method, " comes after the semaphore's lock was released; another hart could signal, or time out, in between")
	}
	return receiver
}
