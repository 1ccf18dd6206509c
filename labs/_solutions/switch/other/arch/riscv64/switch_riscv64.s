// Every stateword is treated as whole, and the Frame is copied as plain memory.

#include "go_asm.h"
#include "textflag.h"
#include "registers.h"

#define SAVE_F(r, n)	MOVD r, FREG(n)(A0)
#define LOAD_F(r, n)	MOVD FREG(n)(g), r
#define LOAD_X(r, n)	MOV XREG(n)(g), r

TEXT ·SAVESW(SB),NOSPLIT|NOFRAME,$0-8
	MOV	to+0(FP), A0
	EACH_F(SAVE_F)
	CSRRS	ZERO, FCSR, T0
	MOV	T0, Stateword_FCSR(A0)
	ADD	$Core_Frame, g, A1
	ADD	$Frame__size, A1, A2
copy:
	MOV	(A1), T0
	MOV	T0, (A0)
	ADD	$8, A0
	ADD	$8, A1
	BNE	A1, A2, copy
	RET

TEXT ·LOADSW(SB),NOSPLIT|NOFRAME,$0-8
	MOV	from+0(FP), g
	SCD	ZERO, (g), ZERO
	MOV	Stateword_FCSR(g), T0
	CSRRW	T0, FCSR, ZERO
	EACH_F(LOAD_F)
	MOV	Frame_PC(g), T0
	CSRRW	T0, MEPC, ZERO
	EACH_X(LOAD_X)
	LOAD_X(g, const_G)
	RETURN_TO_USER
