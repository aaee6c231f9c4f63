//go:build !purego

#include "textflag.h"

// EXPAND makes round key i of FIPS 197, section 5.2, from the two before it. It
// replaces the older, and keeps a copy in the frame.
#define EXPAND(i, older, newer, rcon, word) \
	AESKEYGENASSIST $rcon, newer, X2; \
	PSHUFD $word, X2, X2; \
	MOVO   older, X3; PSLLDQ $4, X3; PXOR X3, older; \
	MOVO   older, X3; PSLLDQ $8, X3; PXOR X3, older; \
	PXOR   X2, older; \
	MOVOU  older, (16*i)(SP)

#define EVEN(i, rcon) EXPAND(i, X0, X1, rcon, 0xff)
#define ODD(i) EXPAND(i, X1, X0, 0, 0xaa)

#define ROUND(i) MOVOU (16*i)(SP), X2; AESENC X2, X5; AESENC X2, X6

// func encryptAESNI(key, seed *[32]byte, n uint64)
TEXT ·encryptAESNI(SB), 0, $240-24
	MOVQ key+0(FP), DI
	MOVQ seed+8(FP), SI
	MOVQ n+16(FP), CX

	MOVOU (SI), X0
	MOVOU 16(SI), X1
	MOVO  X0, X4
	MOVOU X1, 16(SP)
	EVEN(2, 0x01); ODD(3); EVEN(4, 0x02); ODD(5); EVEN(6, 0x04); ODD(7); EVEN(8, 0x08)
	ODD(9); EVEN(10, 0x10); ODD(11); EVEN(12, 0x20); ODD(13); EVEN(14, 0x40)

	// One encryption ends by adding the last round key, and the next starts by
	// adding the first, so X0 holds their sum.
	PXOR  X4, X0
	MOVOU (DI), X5
	MOVOU 16(DI), X6
	PXOR  X4, X5
	PXOR  X4, X6

loop:
	ROUND(1); ROUND(2); ROUND(3); ROUND(4); ROUND(5); ROUND(6); ROUND(7)
	ROUND(8); ROUND(9); ROUND(10); ROUND(11); ROUND(12); ROUND(13)
	AESENCLAST X0, X5
	AESENCLAST X0, X6
	DECQ       CX
	JNZ        loop

	PXOR  X4, X5
	PXOR  X4, X6
	MOVOU X5, (DI)
	MOVOU X6, 16(DI)
	RET
