#include "textflag.h"

// func caller() abi.Addr
TEXT ·caller(SB),NOSPLIT|NOFRAME,$0-8
	MOV	0(X2), A0
	MOV	A0, ret+0(FP)
	RET
