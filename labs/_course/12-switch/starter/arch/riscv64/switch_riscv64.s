// SAVESW and LOADSW: the two halves of a process switch.

#include "go_asm.h"
#include "textflag.h"
#include "registers.h"

// func SAVESW(to *Stateword)
TEXT ·SAVESW(SB),NOSPLIT|NOFRAME,$0-8
	MOV	to+0(FP), A0
	// TODO: copy the Frame, and add the floating-point registers.
	RET

// func LOADSW(from *Stateword)
TEXT ·LOADSW(SB),NOSPLIT|NOFRAME,$0-8
	MOV	from+0(FP), A0
	// TODO: load the stateword, and end in RETURN_TO_USER.
	WORD	$0 // not an instruction, so the kernel panics here
