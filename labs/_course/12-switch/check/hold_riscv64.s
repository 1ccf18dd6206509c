#include "go_asm.h"
#include "textflag.h"

#define FOUR(DO, a, b, c, d, n)	DO(a, n); DO(b, (n+1)); DO(c, (n+2)); DO(d, (n+3))

// All but SP, g, and X31, which holds the address.
#define INTEGERS(DO) \
	DO(X1, 1); FOUR(DO, GP, TP, X5, X6, 3); FOUR(DO, X7, X8, X9, X10, 7); \
	FOUR(DO, X11, X12, X13, X14, 11); FOUR(DO, X15, X16, X17, X18, 15); \
	FOUR(DO, X19, X20, X21, X22, 19); FOUR(DO, X23, X24, X25, X26, 23); \
	DO(X28, 28); DO(X29, 29); DO(X30, 30)

#define FLOATS(DO) \
	FOUR(DO, F0, F1, F2, F3, 0); FOUR(DO, F4, F5, F6, F7, 4); \
	FOUR(DO, F8, F9, F10, F11, 8); FOUR(DO, F12, F13, F14, F15, 12); \
	FOUR(DO, F16, F17, F18, F19, 16); FOUR(DO, F20, F21, F22, F23, 20); \
	FOUR(DO, F24, F25, F26, F27, 24); FOUR(DO, F28, F29, F30, F31, 28)

#define GET_X(r, n)	MOV (registers_x+8*n)(X31), r
#define PUT_X(r, n)	MOV r, (registers_x+8*n)(X31)
#define GET_F(r, n)	MOVD (registers_f+8*n)(X31), r
#define PUT_F(r, n)	MOVD r, (registers_f+8*n)(X31)

// A loop would need a register to count in.
#define IDLE_4		WORD $0x13; WORD $0x13; WORD $0x13; WORD $0x13
#define IDLE_32		IDLE_4; IDLE_4; IDLE_4; IDLE_4; IDLE_4; IDLE_4; IDLE_4; IDLE_4
#define IDLE_256	IDLE_32; IDLE_32; IDLE_32; IDLE_32; IDLE_32; IDLE_32; IDLE_32; IDLE_32

// func hold(before, after *registers)
TEXT ·hold(SB),NOSPLIT,$24-16
	MOV	GP, gp-8(SP)
	MOV	TP, tp-16(SP)
	MOV	before+0(FP), X31
	MOV	registers_fcsr(X31), X5
	CSRRW	X5, FCSR, ZERO
	FLOATS(GET_F)
	INTEGERS(GET_X)
	GET_X(X31, 31)

	IDLE_256; IDLE_256; IDLE_256; IDLE_256; IDLE_256; IDLE_256; IDLE_256; IDLE_256

	MOV	X31, x31-24(SP)
	MOV	after+8(FP), X31
	INTEGERS(PUT_X)
	FLOATS(PUT_F)
	MOV	x31-24(SP), X5
	PUT_X(X5, 31)
	CSRRW	ZERO, FCSR, X5
	MOV	X5, registers_fcsr(X31)
	MOV	gp-8(SP), GP
	MOV	tp-16(SP), TP
	RET
