#include "textflag.h"

// It has no frame, so 0(X2) is where the calling function keeps its return address.

// func caller() (abi.Addr, *goroutine)
TEXT ·caller(SB),NOSPLIT|NOFRAME,$0-16
	MOV	0(X2), A0
	MOV	A0, ret+0(FP)
	MOV	g, ret1+8(FP)
	RET
