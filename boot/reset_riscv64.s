#include "go_asm.h"
#include "textflag.h"

// Every hart comes here from reset, with its number in A0 and the address of
// the device tree in A1.
TEXT _pvos_reset(SB),NOSPLIT|NOFRAME|TOPFRAME,$0
	MOV	$const_maxHarts, T0
	BGEU	A0, T0, unused

	// The top of this hart's stack. Its zeroed bottom passes for a goroutine
	// with no stack limit, until the hart has its Core.
	MOV	$const_stackSize, T0
	MUL	T0, A0, T1
	MOV	$·stacks(SB), g
	ADD	T1, g
	ADD	T0, g, T0

	ADD	$-32, T0, X2
	MOV	A0, 8(X2)
	MOV	A1, 16(X2)
	MOV	T0, 24(X2)
	CALL	·start(SB)

unused:
	WORD	$0x10500073 // wfi
	JMP	unused
