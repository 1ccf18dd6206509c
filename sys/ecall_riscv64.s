#include "go_asm.h"
#include "textflag.h"

// These have no frame, so 0(X2) is where the calling function keeps its return address.

// DIRECT makes a call on an object. Unless the result is OK it goes on in finish,
// whose last three arguments lie where these functions have their results.
#define DIRECT(call) \
	MOV	$call, A0; \
	MOV	handle+0(FP), A1; \
	MOV	0(X2), A4; \
	MOV	$const_gate, A7; \
	ECALL; \
	BNEZ	A0, 2(PC); \
	RET; \
	MOV	A0, r+24(FP); \
	MOV	$call, A0; \
	MOV	A0, c+16(FP); \
	MOV	0(X2), A0; \
	MOV	A0, site+32(FP); \
	JMP	·finish(SB)

// func ecall(c abi.Call, a, b uint64, p unsafe.Pointer, site abi.Addr) abi.Result
TEXT ·ecall(SB),NOSPLIT|NOFRAME,$0-48
	MOV	c+0(FP), A0
	MOV	a+8(FP), A1
	MOV	b+16(FP), A2
	MOV	p+24(FP), A3
	MOV	site+32(FP), A4
	MOV	$const_gate, A7
	ECALL
	MOV	A0, ret+40(FP)
	RET

TEXT ·wait(SB),NOSPLIT|NOFRAME,$0-40
	DIRECT(const_callWait)

TEXT ·signal(SB),NOSPLIT|NOFRAME,$0-40
	DIRECT(const_callSignal)

TEXT ·lock(SB),NOSPLIT|NOFRAME,$0-40
	DIRECT(const_callLock)

TEXT ·unlock(SB),NOSPLIT|NOFRAME,$0-40
	DIRECT(const_callUnlock)

// func caller() abi.Addr
TEXT ·caller(SB),NOSPLIT|NOFRAME,$0-8
	MOV	0(X2), A0
	MOV	A0, ret+0(FP)
	RET

// func yieldThread()
TEXT ·yieldThread(SB),NOSPLIT|NOFRAME,$0
	MOV	$const_sysYield, A7
	ECALL
	RET
