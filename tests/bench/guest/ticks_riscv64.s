#include "textflag.h"

// func ticks() uint64
TEXT ·ticks(SB),NOSPLIT|NOFRAME,$0-8
	RDTIME	T0
	MOV	T0, ret+0(FP)
	RET
