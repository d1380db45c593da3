//go:build !purego

#include "textflag.h"

// In the interleave kernels DI is the output, SI the first plane, BX the stride
// between planes, DX three strides, and CX the number of elements left.

// ZIP interleaves a and b within each 128-bit lane.
#define ZIP(low, high, a, b, x, y) \
	low  b, a, x; \
	high b, a, y

// ZIP8 turns eight planes in Y0-Y7 into Y8-Y15, two 8-byte elements a lane.
#define ZIP8 \
	ZIP(VPUNPCKLBW, VPUNPCKHBW, Y0, Y1, Y8, Y12);   \
	ZIP(VPUNPCKLBW, VPUNPCKHBW, Y2, Y3, Y9, Y13);   \
	ZIP(VPUNPCKLBW, VPUNPCKHBW, Y4, Y5, Y10, Y14);  \
	ZIP(VPUNPCKLBW, VPUNPCKHBW, Y6, Y7, Y11, Y15);  \
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y8, Y9, Y0, Y2);    \
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y10, Y11, Y1, Y3);  \
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y12, Y13, Y4, Y6);  \
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y14, Y15, Y5, Y7);  \
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y0, Y1, Y8, Y9);    \
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y2, Y3, Y10, Y11);  \
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y4, Y5, Y12, Y13);  \
	ZIP(VPUNPCKLDQ, VPUNPCKHDQ, Y6, Y7, Y14, Y15)

#define LOAD4(base, a, b, c, d) \
	VMOVDQU (base), a;       \
	VMOVDQU (base)(BX*1), b; \
	VMOVDQU (base)(BX*2), c; \
	VMOVDQU (base)(DX*1), d

#define LOAD8 \
	LEAQ (SI)(BX*4), R8;       \
	LOAD4(SI, Y0, Y1, Y2, Y3); \
	LOAD4(R8, Y4, Y5, Y6, Y7)

#define LOAD4HIGH(base, a, b, c, d) \
	VINSERTI128 $1, (base), a, a;       \
	VINSERTI128 $1, (base)(BX*1), b, b; \
	VINSERTI128 $1, (base)(BX*2), c, c; \
	VINSERTI128 $1, (base)(DX*1), d, d

// The low lanes hold the first 16 elements and the high lanes the next 16.
#define LOW 0x20
#define HIGH 0x31
#define STORELANES(which, a, b, offset) \
	VPERM2I128 $which, b, a, Y7; \
	VMOVDQU    Y7, offset(DI)

#define STOREHALVES(a, offset) \
	VPERMQ  $0xd8, a, a; \
	VMOVDQU a, offset(DI)

// SCATTER stores a lane's two elements R9 bytes apart, and moves on.
#define SCATTER(x) \
	VMOVQ   x, (DI);       \
	VMOVHPS x, (DI)(R9*1); \
	LEAQ    (DI)(R9*2), DI

#define SCATTERHIGH(y) \
	VEXTRACTI128 $1, y, X0; \
	SCATTER(X0)

// func interleave2(dst, src *byte, stride, n int)
TEXT ·interleave2(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ stride+16(FP), BX
	MOVQ n+24(FP), CX

loop:
	VMOVDQU (SI), Y0
	VMOVDQU (SI)(BX*1), Y1
	ZIP(VPUNPCKLBW, VPUNPCKHBW, Y0, Y1, Y2, Y3)
	STORELANES(LOW, Y2, Y3, 0)
	STORELANES(HIGH, Y2, Y3, 32)
	ADDQ $32, SI
	ADDQ $64, DI
	SUBQ $32, CX
	JNZ  loop
	VZEROUPPER
	RET

// func interleave4(dst, src *byte, stride, n int)
TEXT ·interleave4(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ stride+16(FP), BX
	MOVQ n+24(FP), CX
	LEAQ (BX)(BX*2), DX

loop:
	LOAD4(SI, Y0, Y1, Y2, Y3)
	ZIP(VPUNPCKLBW, VPUNPCKHBW, Y0, Y1, Y8, Y10)
	ZIP(VPUNPCKLBW, VPUNPCKHBW, Y2, Y3, Y9, Y11)
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y8, Y9, Y0, Y1)
	ZIP(VPUNPCKLWD, VPUNPCKHWD, Y10, Y11, Y2, Y3)
	STORELANES(LOW, Y0, Y1, 0)
	STORELANES(LOW, Y2, Y3, 32)
	STORELANES(HIGH, Y0, Y1, 64)
	STORELANES(HIGH, Y2, Y3, 96)
	ADDQ $32, SI
	ADDQ $128, DI
	SUBQ $32, CX
	JNZ  loop
	VZEROUPPER
	RET

// func interleave8(dst, src *byte, stride, n int)
TEXT ·interleave8(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ stride+16(FP), BX
	MOVQ n+24(FP), CX
	LEAQ (BX)(BX*2), DX

loop:
	LOAD8
	ZIP8
	STORELANES(LOW, Y8, Y9, 0)
	STORELANES(LOW, Y10, Y11, 32)
	STORELANES(LOW, Y12, Y13, 64)
	STORELANES(LOW, Y14, Y15, 96)
	STORELANES(HIGH, Y8, Y9, 128)
	STORELANES(HIGH, Y10, Y11, 160)
	STORELANES(HIGH, Y12, Y13, 192)
	STORELANES(HIGH, Y14, Y15, 224)
	ADDQ $32, SI
	ADDQ $256, DI
	SUBQ $32, CX
	JNZ  loop
	VZEROUPPER
	RET

// Planes 0-7 go in the low lanes and planes 8-15 in the high ones.
// func interleave16(dst, src *byte, stride, n int)
TEXT ·interleave16(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ stride+16(FP), BX
	MOVQ n+24(FP), CX
	LEAQ (BX)(BX*2), DX

loop:
	LEAQ (SI)(BX*4), R8
	LEAQ (SI)(BX*8), R9
	LEAQ (R8)(BX*8), R10
	LOAD4(SI, X0, X1, X2, X3)
	LOAD4(R8, X4, X5, X6, X7)
	LOAD4HIGH(R9, Y0, Y1, Y2, Y3)
	LOAD4HIGH(R10, Y4, Y5, Y6, Y7)
	ZIP8
	STOREHALVES(Y8, 0)
	STOREHALVES(Y9, 32)
	STOREHALVES(Y10, 64)
	STOREHALVES(Y11, 96)
	STOREHALVES(Y12, 128)
	STOREHALVES(Y13, 160)
	STOREHALVES(Y14, 192)
	STOREHALVES(Y15, 224)
	ADDQ $16, SI
	ADDQ $256, DI
	SUBQ $16, CX
	JNZ  loop
	VZEROUPPER
	RET

// func interleaveWide(dst, src *byte, stride, n, size int)
TEXT ·interleaveWide(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ stride+16(FP), BX
	MOVQ n+24(FP), CX
	MOVQ size+32(FP), R9
	LEAQ (BX)(BX*2), DX

loop:
	LOAD8
	ZIP8
	SCATTER(X8)
	SCATTER(X9)
	SCATTER(X10)
	SCATTER(X11)
	SCATTER(X12)
	SCATTER(X13)
	SCATTER(X14)
	SCATTER(X15)
	SCATTERHIGH(Y8)
	SCATTERHIGH(Y9)
	SCATTERHIGH(Y10)
	SCATTERHIGH(Y11)
	SCATTERHIGH(Y12)
	SCATTERHIGH(Y13)
	SCATTERHIGH(Y14)
	SCATTERHIGH(Y15)
	ADDQ $32, SI
	SUBQ $32, CX
	JNZ  loop
	VZEROUPPER
	RET

#define SPLAT(value, x, y) \
	MOVQ         $value, AX; \
	VMOVQ        AX, x;      \
	VPBROADCASTQ x, y

// SWAPBITS is swapBits on the four words of Y0.
#define SWAPBITS(mask, shift) \
	VPSRLQ $shift, Y0, Y1; \
	VPXOR  Y0, Y1, Y1;     \
	VPAND  mask, Y1, Y1;   \
	VPXOR  Y1, Y0, Y0;     \
	VPSLLQ $shift, Y1, Y1; \
	VPXOR  Y1, Y0, Y0

// func transposeAVX2(b *byte, n int)
TEXT ·transposeAVX2(SB), NOSPLIT, $0-16
	MOVQ b+0(FP), DI
	MOVQ n+8(FP), CX
	SPLAT(0x00aa00aa00aa00aa, X2, Y2)
	SPLAT(0x0000cccc0000cccc, X3, Y3)
	SPLAT(0x00000000f0f0f0f0, X4, Y4)

loop:
	VMOVDQU (DI), Y0
	SWAPBITS(Y2, 7)
	SWAPBITS(Y3, 14)
	SWAPBITS(Y4, 28)
	VMOVDQU Y0, (DI)
	ADDQ    $32, DI
	SUBQ    $32, CX
	JNZ     loop
	VZEROUPPER
	RET
