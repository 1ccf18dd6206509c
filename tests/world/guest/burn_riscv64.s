#include "textflag.h"

// func burn(n int)
TEXT ·burn(SB),NOSPLIT|NOFRAME,$0-8
	MOV	n+0(FP), T0
	AND	$1, T0, T1
	SRL	$1, T0
	BEQZ	T1, twos
	MOV	ZERO, T1
twos:
	ADD	$-1, T0
	BGEZ	T0, twos
	RET
