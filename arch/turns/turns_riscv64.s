#include "go_asm.h"
#include "textflag.h"
#include "../riscv64/registers.h"

// func caller() abi.Addr
TEXT ·caller(SB),NOSPLIT|NOFRAME,$0-8
	MOV	0(X2), A0
	MOV	A0, ret+0(FP)
	RET

#define SAVE_F(r, n)	MOVD r, (registers_f+8*n)(T1)
#define LOAD_F(r, n)	MOVD (registers_f+8*n)(T2), r
#define EXCHANGE(r, at)	MOV r, at(T1); MOV at(T2), r
#define EXCHANGE_CSR(r, at)	MOV at(T2), T0; CSRRW T0, r, T0; MOV T0, at(T1)

// func exchangeHarts(from, to *registers)
TEXT ·exchangeHarts(SB),NOSPLIT|NOFRAME,$0-16
	MOV	from+0(FP), T1
	MOV	to+8(FP), T2
	EACH_F(SAVE_F)
	EACH_F(LOAD_F)
	EXCHANGE_CSR(FCSR, registers_fcsr)
	EXCHANGE_CSR(MEPC, registers_mepc)
	EXCHANGE_CSR(MSCRATCH, registers_mscratch)
	EXCHANGE(X1, registers_ra)
	EXCHANGE(X2, registers_sp)
	EXCHANGE(g, registers_g)
	MOV	registers_a0(T2), A0
	RET

// func returnToUser()
TEXT ·returnToUser(SB),NOSPLIT|NOFRAME,$0
	MOV	$MSTATUS_MPP, T0
	CSRRC	T0, MSTATUS, ZERO
	RET
