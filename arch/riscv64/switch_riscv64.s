// SAVESW and LOADSW: the two halves of a process switch.

#include "go_asm.h"
#include "textflag.h"
#include "registers.h"

#define SAVE_X(r, n)	MOV TRAPPED(XREG(n)), T0; MOV T0, XREG(n)(A0)
#define SAVE_F(r, n)	MOVD r, FREG(n)(A0)
#define LOAD_X(r, n)	MOV XREG(n)(g), r
#define LOAD_F(r, n)	MOVD FREG(n)(g), r

// func SAVESW(to *Stateword)
TEXT ·SAVESW(SB),NOSPLIT|NOFRAME,$0-8
	MOV	to+0(FP), A0

	// The trap entry put the integer registers in the Frame (its steps 2 and 5).
	MOV	TRAPPED(Frame_PC), T0
	MOV	T0, Frame_PC(A0)
	SAVE_X(g, const_G)
	MOVBU	TRAPPED(Frame_Whole), T1
	MOVB	T1, Frame_Whole(A0)
	BNEZ	T1, whole

	// A process that made a kernel call needs only these.
	SAVE_X(X1, const_RA)
	SAVE_X(X2, const_SP)
	RET

whole:
	EACH_X(SAVE_X)
	EACH_F(SAVE_F)
	CSRRS	ZERO, FCSR, T0
	MOV	T0, Stateword_FCSR(A0)
	RET

// func LOADSW(from *Stateword)
TEXT ·LOADSW(SB),NOSPLIT|NOFRAME,$0-8
	MOV	from+0(FP), g

	// A process preempted between LR and SC must not inherit a reservation
	// from another. Any SC drops it; this one aims at the unused X[0].
	SCD	ZERO, (g), ZERO

	MOV	Frame_PC(g), T0
	CSRRW	T0, MEPC, ZERO
	MOVBU	Frame_Whole(g), T0
	BNEZ	T0, whole

	LOAD_X(X1, const_RA)
	LOAD_X(X2, const_SP)
	LOAD_X(X10, const_A0)
	LOAD_X(g, const_G)
	RETURN_TO_USER

whole:
	MOV	Stateword_FCSR(g), T0
	CSRRW	T0, FCSR, ZERO
	EACH_F(LOAD_F)
	EACH_X(LOAD_X)
	LOAD_X(g, const_G)
	RETURN_TO_USER
