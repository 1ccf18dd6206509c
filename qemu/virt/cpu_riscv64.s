#include "textflag.h"

// func fence()
TEXT ·fence(SB),NOSPLIT|NOFRAME,$0
	FENCE // iorw, iorw
	RET

// func ticks() uint64
TEXT ·ticks(SB),NOSPLIT|NOFRAME,$0-8
	RDTIME	T0
	MOV	T0, ret+0(FP)
	RET

#define NOP8	WORD $0x13; WORD $0x13; WORD $0x13; WORD $0x13; WORD $0x13; WORD $0x13; WORD $0x13; WORD $0x13
#define NOP32	NOP8; NOP8; NOP8; NOP8

// func awaitTick()
TEXT ·awaitTick(SB),NOSPLIT|NOFRAME,$0
	MOV	$2, T2
	RDTIME	T0
again: // a round is 101 instructions, so once in a hundred it sees two ticks
	NOP32; NOP32; NOP32
	WORD	$0x13
	MOV	T0, T1
	RDTIME	T0
	SUB	T1, T0, T1
	BNE	T1, T2, again
	RET
