// Instructions that Go's assembler is given by number.
#define RETURN_TO_USER	WORD $0x30200073 // mret
#define FLUSH_TLB	WORD $0x12000073 // sfence.vma

#define MSTATUS_MPP	(3<<11) // the mode that trapped; 0 is user mode

// Offsets into a Stateword, and into the Frame of the Core at g.
#define XREG(n)		(Frame_X+8*n)
#define FREG(n)		(Stateword_F+8*n)
#define TRAPPED(at)	(Core_Frame+at)(g)

// EACH_X(DO) is DO(register, number) for every integer register but g, which
// is X27 and holds the base address meanwhile.
#define EACH_X(DO) \
	DO(X1, 1);   DO(X2, 2);   DO(X3, 3);   DO(TP, 4);   DO(X5, 5);   DO(X6, 6); \
	DO(X7, 7);   DO(X8, 8);   DO(X9, 9);   DO(X10, 10); DO(X11, 11); DO(X12, 12); \
	DO(X13, 13); DO(X14, 14); DO(X15, 15); DO(X16, 16); DO(X17, 17); DO(X18, 18); \
	DO(X19, 19); DO(X20, 20); DO(X21, 21); DO(X22, 22); DO(X23, 23); DO(X24, 24); \
	DO(X25, 25); DO(X26, 26); DO(X28, 28); DO(X29, 29); DO(X30, 30); DO(X31, 31)

// EACH_F(DO) is the same for every floating-point register.
#define EACH_F(DO) \
	DO(F0, 0);   DO(F1, 1);   DO(F2, 2);   DO(F3, 3);   DO(F4, 4);   DO(F5, 5); \
	DO(F6, 6);   DO(F7, 7);   DO(F8, 8);   DO(F9, 9);   DO(F10, 10); DO(F11, 11); \
	DO(F12, 12); DO(F13, 13); DO(F14, 14); DO(F15, 15); DO(F16, 16); DO(F17, 17); \
	DO(F18, 18); DO(F19, 19); DO(F20, 20); DO(F21, 21); DO(F22, 22); DO(F23, 23); \
	DO(F24, 24); DO(F25, 25); DO(F26, 26); DO(F27, 27); DO(F28, 28); DO(F29, 29); \
	DO(F30, 30); DO(F31, 31)
