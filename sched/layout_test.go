package sched

import (
	"testing"
	"unsafe"

	"pvos/arch/riscv64"
)

func TestTCBHasTheLayoutThatTheTrapEntryExpects(t *testing.T) {
	var tcb TCB
	var caller riscv64.Caller
	after := unsafe.Sizeof(tcb.Stateword)
	if unsafe.Offsetof(tcb.Stateword) != 0 || unsafe.Offsetof(tcb.Site) != after+unsafe.Offsetof(caller.Site) ||
		unsafe.Offsetof(tcb.Direct) != after+unsafe.Offsetof(caller.Direct) {
		t.Error("a TCB must start with a Stateword and a Caller")
	}
	if size := unsafe.Sizeof(tcb); size != 1024 {
		t.Errorf("a TCB has %d bytes: change its padding", size)
	}
}
