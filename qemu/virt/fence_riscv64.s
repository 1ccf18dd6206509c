#include "textflag.h"

// func fence()
TEXT ·fence(SB),NOSPLIT|NOFRAME,$0
	FENCE // iorw, iorw
	RET
