#include "go_asm.h"
#include "textflag.h"

// func runtimeEntry() abi.Addr
TEXT ·runtimeEntry(SB),NOSPLIT|NOFRAME,$0-8
	MOV	$_rt0_riscv64_linux(SB), T0
	MOV	T0, ret+0(FP)
	RET

// func handlerReturn() abi.Addr
TEXT ·handlerReturn(SB),NOSPLIT|NOFRAME,$0-8
	MOV	$·sigreturnStub(SB), T0
	MOV	T0, ret+0(FP)
	RET

// func asyncPreempt() abi.Addr
TEXT ·asyncPreempt(SB),NOSPLIT|NOFRAME,$0-8
	MOV	$runtime·asyncPreempt(SB), T0
	MOV	T0, ret+0(FP)
	RET

TEXT ·sigreturnStub(SB),NOSPLIT|NOFRAME|TOPFRAME,$0
	MOV	$const_sysSigreturn, A7
	ECALL
