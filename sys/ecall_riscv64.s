#include "go_asm.h"
#include "textflag.h"

// These have no frame, so 0(X2) is where the calling function keeps its return address.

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

// func ecallOn(c abi.Call, s abi.Handle) abi.Result
TEXT ·ecallOn(SB),NOSPLIT|NOFRAME,$0-24
	MOV	c+0(FP), A0
	MOV	s+8(FP), A1
	MOV	0(X2), A4
	MOV	$const_gate, A7
	ECALL
	MOV	A0, ret+16(FP)
	RET

// func caller() abi.Addr
TEXT ·caller(SB),NOSPLIT|NOFRAME,$0-8
	MOV	0(X2), A0
	MOV	A0, ret+0(FP)
	RET

// func yieldThread()
TEXT ·yieldThread(SB),NOSPLIT|NOFRAME,$0
	MOV	$124, A7 // sched_yield
	ECALL
	RET
