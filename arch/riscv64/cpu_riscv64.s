#include "textflag.h"
#include "registers.h"

// func Panic(parts ...string)
TEXT ·Panic(SB),NOSPLIT|NOFRAME,$0-24
	MOV	parts_base+0(FP), A0
	MOV	parts_len+8(FP), A1
	EBREAK

// func Pending() Interrupts
TEXT ·Pending(SB),NOSPLIT|NOFRAME,$0-8
	CSRRS	ZERO, MIP, T0
	MOV	T0, ret+0(FP)
	RET

// func Enable(which Interrupts)
TEXT ·Enable(SB),NOSPLIT|NOFRAME,$0-8
	MOV	which+0(FP), T0
	CSRRW	T0, MIE, ZERO
	RET

// func FlushTLB()
TEXT ·FlushTLB(SB),NOSPLIT|NOFRAME,$0
	FLUSH_TLB
	RET

// func SyncCode()
TEXT ·SyncCode(SB),NOSPLIT|NOFRAME,$0
	WORD	$0x0000100f // fence.i
	RET

// func setPageTable(satp uint64)
TEXT ·setPageTable(SB),NOSPLIT|NOFRAME,$0-8
	MOV	satp+0(FP), T0
	CSRRW	T0, SATP, ZERO
	RET
