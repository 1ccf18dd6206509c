// The way into the kernel and, if the same process goes on, out again. If
// another process is to run, the kernel leaves by LOADSW instead, and whatever
// was on its stack is forgotten: every trap starts on an empty one.

#include "go_asm.h"
#include "textflag.h"
#include "registers.h"

#define MSTATUS_FS	(3<<13) // floating point is on
#define COUNTER_TIME	(1<<1)  // user mode may read the timer, as Go's runtime does

#define KEEP(r, n)	MOV r, TRAPPED(XREG(n))
#define CALLER(at)	(Stateword__size+at)(T0)
#define RESTORE(r, n)	MOV TRAPPED(XREG(n)), r

TEXT ·trapEntry(SB),NOSPLIT|NOFRAME,$0
	// 1. Is it a kernel call? No register is free yet, but then A7 is 0.
	BNEZ	A7, other
	CSRRS	ZERO, MCAUSE, A7
	ADD	$-const_Ecall, A7
	BNEZ	A7, interrupted

	// 2. Keep what a call must preserve, and step past the ecall.
	MOV	g, T0
	CSRRS	ZERO, MSCRATCH, g
	KEEP(T0, const_G)
	KEEP(X1, const_RA)
	KEEP(X2, const_SP)
	CSRRS	ZERO, MEPC, T0
	ADD	$const_EcallSize, T0
	CSRRW	T0, MEPC, ZERO
	MOV	T0, TRAPPED(Frame_PC)
	MOVB	ZERO, TRAPPED(Frame_Whole)

	// 3. Call the kernel on this hart's stack: WAIT, SIGNAL, Lock and Unlock from a table.
	MOV	Core_stack(g), X2
	MOV	Core_Caller(g), T0
	MOV	A4, CALLER(Caller_Site)
	MOVBU	CALLER(Caller_Direct), T0
	BGEU	A0, T0, general
	SLL	$3, A0
	ADD	g, A0
	MOV	Core_direct(A0), T0
	MOV	g, A0
	MOV	Core_never(g), A2
	JALR	RA, T0
	MOVBU	Core_Outranked(g), T0
	BNEZ	T0, outranked

	// 4. It did not switch: return its result.
done:
	RESTORE(X1, const_RA)
	RESTORE(X2, const_SP)
	RESTORE(g, const_G)
	RETURN_TO_USER

general:
	MOV	A0, A5
	MOV	g, A0
	MOV	Core_onCall(g), T0
	JALR	RA, T0
	JMP	done

outranked:
	MOV	A0, A1
	MOV	g, A0
	MOV	Core_onOutranked(g), T0
	JALR	RA, T0

interrupted:
	MOV	ZERO, A7
other:
	// 5. Any other trap can strike anywhere, so keep every integer register.
	// The kernel leaves floating point alone; SAVESW fetches it if need be.
	CSRRW	g, MSCRATCH, g
	EACH_X(KEEP)
	CSRRW	g, MSCRATCH, T0
	KEEP(T0, const_G)
	CSRRS	ZERO, MEPC, T0
	MOV	T0, TRAPPED(Frame_PC)
	MOV	$1, T0
	MOVB	T0, TRAPPED(Frame_Whole)

	// 6. Call the kernel; on the spare half of the stack if the fault is its own.
	MOV	Core_stack(g), T0
	CSRRS	ZERO, MSTATUS, A3
	AND	$MSTATUS_MPP, A3
	SNEZ	A3, A3
	BEQZ	A3, call
	ADD	$-(const_StackSize/2), T0
call:
	MOV	T0, X2
	MOV	g, A0
	CSRRS	ZERO, MCAUSE, A1
	CSRRS	ZERO, MTVAL, A2
	MOV	Core_onTrap(g), T0
	JALR	RA, T0

	// 7. It did not switch: go on from the Frame, which it may have changed.
	MOV	TRAPPED(Frame_PC), T0
	CSRRW	T0, MEPC, ZERO
	EACH_X(RESTORE)
	RESTORE(g, const_G)
	RETURN_TO_USER

// func install(c *Core) (vector uint64)
TEXT ·install(SB),NOSPLIT|NOFRAME,$0-16
	MOV	c+0(FP), g
	CSRRW	g, MSCRATCH, ZERO
	MOV	$MSTATUS_FS, T0 // and every other field 0: mret goes to user mode
	CSRRW	T0, MSTATUS, ZERO
	MOV	$COUNTER_TIME, T0
	CSRRW	T0, MCOUNTEREN, ZERO
	CSRRW	T0, SCOUNTEREN, ZERO
	MOV	$·trapEntry(SB), T0
	MOV	T0, vector+8(FP)
	RET
