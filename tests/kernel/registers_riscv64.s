#include "go_asm.h"
#include "textflag.h"

// All but the reserved registers, and X31, which is the only one left to work with.
#define EACH_X(DO) \
	DO(X1, 1); DO(GP, 3); DO(TP, 4); DO(X5, 5); DO(X6, 6); DO(X7, 7); \
	DO(X8, 8); DO(X9, 9); DO(X10, 10); DO(X11, 11); DO(X12, 12); DO(X13, 13); \
	DO(X14, 14); DO(X15, 15); DO(X16, 16); DO(X17, 17); DO(X18, 18); DO(X19, 19); \
	DO(X20, 20); DO(X21, 21); DO(X22, 22); DO(X23, 23); DO(X24, 24); DO(X25, 25); \
	DO(X26, 26); DO(X28, 28); DO(X29, 29); DO(X30, 30)

#define EACH_F(DO) \
	DO(F0, 0); DO(F1, 1); DO(F2, 2); DO(F3, 3); DO(F4, 4); DO(F5, 5); \
	DO(F6, 6); DO(F7, 7); DO(F8, 8); DO(F9, 9); DO(F10, 10); DO(F11, 11); \
	DO(F12, 12); DO(F13, 13); DO(F14, 14); DO(F15, 15); DO(F16, 16); DO(F17, 17); \
	DO(F18, 18); DO(F19, 19); DO(F20, 20); DO(F21, 21); DO(F22, 22); DO(F23, 23); \
	DO(F24, 24); DO(F25, 25); DO(F26, 26); DO(F27, 27); DO(F28, 28); DO(F29, 29); \
	DO(F30, 30); DO(F31, 31)

#define LOAD_X(R, N) MOV (hold_before+registers_x+8*N)(X31), R
#define LOAD_F(R, N) MOVD (hold_before+registers_f+8*N)(X31), R
#define STORE_X(R, N) MOV R, (hold_after+registers_x+8*N)(X31)
#define STORE_F(R, N) MOVD R, (hold_after+registers_f+8*N)(X31)

// func holdRegisters(h *hold)
TEXT ·holdRegisters(SB), NOSPLIT, $32-8
	MOV	GP, gp-8(SP)
	MOV	TP, tp-16(SP)
	MOV	h+0(FP), X31
	MOV	(hold_before+registers_fcsr)(X31), X5
	CSRRW	X5, FCSR, ZERO
	EACH_F(LOAD_F)
	EACH_X(LOAD_X)
	LOAD_X(X31, 31)

	// QEMU interrupts only at a branch or its target. Here every register holds
	// its pattern, and within the lap two of them are borrowed.
lap:
	MOV	X30, x30-24(SP)
	MOV	X31, x31-32(SP)
	MOV	h+0(FP), X31
	MOV	hold_laps(X31), X30
	ADD	$1, X30
	MOV	X30, hold_laps(X31)
	MOV	hold_stop(X31), X30
	BNEZ	X30, done
	MOV	x30-24(SP), X30
	MOV	x31-32(SP), X31
	JMP	lap

done:
	MOV	x30-24(SP), X30
	EACH_X(STORE_X)
	EACH_F(STORE_F)
	MOV	x31-32(SP), X5
	STORE_X(X5, 31)
	CSRRW	ZERO, FCSR, X5
	MOV	X5, (hold_after+registers_fcsr)(X31)
	MOV	gp-8(SP), GP
	MOV	tp-16(SP), TP
	RET

// func disableInterrupts()
TEXT ·disableInterrupts(SB), NOSPLIT, $0
	CSRRW	ZERO, MIE, ZERO
	RET
