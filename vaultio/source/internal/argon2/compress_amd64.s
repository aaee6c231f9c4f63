//go:build !purego

#include "textflag.h"

// This is compressGeneric with four words to a register. P runs on two rows or
// columns at once, in Y0-Y3 and Y4-Y7, so that neither waits for its own results.

// Byte shuffles that rotate each word right by 24 and by 16 bits.
DATA rotations<>+0(SB)/8, $0x0201000706050403
DATA rotations<>+8(SB)/8, $0x0a09080f0e0d0c0b
DATA rotations<>+16(SB)/8, $0x0100070605040302
DATA rotations<>+24(SB)/8, $0x09080f0e0d0c0b0a
GLOBL rotations<>(SB), RODATA|NOPTR, $32

#define ROR32(v) VPSHUFD $0xb1, v, v
#define ROR24(v) VPSHUFB Y10, v, v
#define ROR16(v) VPSHUFB Y11, v, v
#define ROR63(v) VPADDQ v, v, Y8; VPSRLQ $63, v, v; VPXOR Y8, v, v

// a += b + 2*low(a)*low(b); d ^= a
#define STEP(a, b, d) \
	VPMULUDQ a, b, Y8; \
	VPADDQ   b, a, a; \
	VPADDQ   Y8, Y8, Y8; \
	VPADDQ   Y8, a, a; \
	VPXOR    a, d, d

#define GB \
	STEP(Y0, Y1, Y3); ROR32(Y3); STEP(Y4, Y5, Y7); ROR32(Y7); \
	STEP(Y2, Y3, Y1); ROR24(Y1); STEP(Y6, Y7, Y5); ROR24(Y5); \
	STEP(Y0, Y1, Y3); ROR16(Y3); STEP(Y4, Y5, Y7); ROR16(Y7); \
	STEP(Y2, Y3, Y1); ROR63(Y1); STEP(Y6, Y7, Y5); ROR63(Y5)

// TURN moves the words of three registers by one, two and three places, which
// lines up the diagonals. With b and d swapped, it moves them back.
#define TURN(b, c, d) VPERMQ $0x39, b, b; VPERMQ $0x4e, c, c; VPERMQ $0x93, d, d

#define P \
	GB; TURN(Y1, Y2, Y3); TURN(Y5, Y6, Y7); \
	GB; TURN(Y3, Y2, Y1); TURN(Y7, Y6, Y5)

// v = x ^ y; out = v ^ old
#define LOAD_ROW(at, v) \
	VMOVDQU at(SI)(AX*1), v; \
	VPXOR   at(DX)(AX*1), v, v; \
	VPXOR   at(CX)(AX*1), v, Y8; \
	VMOVDQU Y8, at(DI)(AX*1)

// Two rows hold a pair of words from each of two columns. Swapping halves gives
// a register to each column.
#define LOAD_COLUMNS(at, v, w) \
	VMOVDQU    at(BX)(AX*1), Y8; \
	VMOVDQU    (at+128)(BX)(AX*1), Y9; \
	VPERM2I128 $0x20, Y9, Y8, v; \
	VPERM2I128 $0x31, Y9, Y8, w

#define XOR_COLUMNS(at, v, w) \
	VPERM2I128 $0x20, w, v, Y8; \
	VPERM2I128 $0x31, w, v, Y9; \
	VPXOR      at(DI)(AX*1), Y8, Y8; \
	VPXOR      (at+128)(DI)(AX*1), Y9, Y9; \
	VMOVDQU    Y8, at(DI)(AX*1); \
	VMOVDQU    Y9, (at+128)(DI)(AX*1)

// func compressAVX2(out, x, y, old *block)
TEXT ·compressAVX2(SB), 0, $1056-32
	MOVQ out+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DX
	MOVQ old+24(FP), CX
	LEAQ 31(SP), BX // an aligned block in the frame
	ANDQ $-32, BX
	VBROADCASTI128 rotations<>+0(SB), Y10
	VBROADCASTI128 rotations<>+16(SB), Y11

	// y comes from anywhere in memory, so ask for all of it at once.
	XORQ AX, AX

prefetch:
	PREFETCHT0 (DX)(AX*1)
	ADDQ $64, AX
	CMPQ AX, $1024
	JB   prefetch
	XORQ AX, AX

rows:
	LOAD_ROW(0, Y0); LOAD_ROW(32, Y1); LOAD_ROW(64, Y2); LOAD_ROW(96, Y3)
	LOAD_ROW(128, Y4); LOAD_ROW(160, Y5); LOAD_ROW(192, Y6); LOAD_ROW(224, Y7)
	P
	VMOVDQU Y0, 0(BX)(AX*1)
	VMOVDQU Y1, 32(BX)(AX*1)
	VMOVDQU Y2, 64(BX)(AX*1)
	VMOVDQU Y3, 96(BX)(AX*1)
	VMOVDQU Y4, 128(BX)(AX*1)
	VMOVDQU Y5, 160(BX)(AX*1)
	VMOVDQU Y6, 192(BX)(AX*1)
	VMOVDQU Y7, 224(BX)(AX*1)
	ADDQ    $256, AX
	CMPQ    AX, $1024
	JB      rows
	XORQ    AX, AX

columns:
	LOAD_COLUMNS(0, Y0, Y4); LOAD_COLUMNS(256, Y1, Y5); LOAD_COLUMNS(512, Y2, Y6); LOAD_COLUMNS(768, Y3, Y7)
	P
	XOR_COLUMNS(0, Y0, Y4); XOR_COLUMNS(256, Y1, Y5); XOR_COLUMNS(512, Y2, Y6); XOR_COLUMNS(768, Y3, Y7)
	ADDQ $32, AX
	CMPQ AX, $128
	JB   columns

	VZEROUPPER
	RET
