//go:build !purego

#include "textflag.h"

#define SPLAT(value, X, Y) \
	MOVL         $value, AX \
	VMOVD        AX, X      \
	VPBROADCASTB X, Y

// Both trimmers copy a string 32 bytes at a time, up to its first NUL, and let
// the next string overwrite what was too much.
//
// DI: the text; DX: its size so far; R8: the next end; SI: the string;
// BX: the bytes of it that are copied; R10: its full size.

// COPY_BLOCK leaves the place of the block's first NUL, or 32, in AX.
#define COPY_BLOCK \
	VMOVDQU   (SI)(BX*1), Y0  \
	VMOVDQU   Y0, (R11)(BX*1) \
	VPCMPEQB  Y7, Y0, Y1      \
	VPMOVMSKB Y1, AX          \
	TZCNTL    AX, AX

// END_STRING keeps so many bytes of the string.
#define END_STRING(length) \
	ADDQ length, DX \
	MOVL DX, (R8)   \
	ADDQ $4, R8     \
	ADDQ R9, SI

// func trimAVX2(text *byte, ends *int32, src *byte, n, stride, size int) int
TEXT ·trimAVX2(SB), NOSPLIT, $0-56
	MOVQ  text+0(FP), DI
	MOVQ  ends+8(FP), R8
	MOVQ  src+16(FP), SI
	MOVQ  n+24(FP), CX
	MOVQ  stride+32(FP), R9
	MOVQ  size+40(FP), R10
	XORL  DX, DX
	VPXOR Y7, Y7, Y7
	CMPQ  R10, $32
	JA    wide
	XORL  BX, BX
	BTSQ  R10, BX // stands for a NUL after the last byte
	CMPQ  R10, $16
	JA    narrow

narrowest:
	VMOVDQU   (SI), X0
	VMOVDQU   X0, (DI)(DX*1)
	VPCMPEQB  X7, X0, X1
	VPMOVMSKB X1, AX
	ORQ       BX, AX
	TZCNTQ    AX, AX
	END_STRING(AX)
	DECQ      CX
	JNZ       narrowest
	JMP       done

narrow:
	VMOVDQU   (SI), Y0
	VMOVDQU   Y0, (DI)(DX*1)
	VPCMPEQB  Y7, Y0, Y1
	VPMOVMSKB Y1, AX
	ORQ       BX, AX
	TZCNTQ    AX, AX
	END_STRING(AX)
	DECQ      CX
	JNZ       narrow
	JMP       done

wide:
	XORL BX, BX
	LEAQ (DI)(DX*1), R11

block:
	COPY_BLOCK
	ADDQ AX, BX
	CMPL AX, $32
	JNE  ended
	CMPQ BX, R10
	JB   block

ended:
	CMPQ    BX, R10
	CMOVQHI R10, BX
	END_STRING(BX)
	DECQ    CX
	JNZ     wide

done:
	MOVQ DX, ret+48(FP)
	VZEROUPPER
	RET

// func trimSpacesAVX2(text *byte, ends *int32, src *byte, n, stride, size int) int
TEXT ·trimSpacesAVX2(SB), NOSPLIT, $0-56
	MOVQ  text+0(FP), DI
	MOVQ  ends+8(FP), R8
	MOVQ  src+16(FP), SI
	MOVQ  n+24(FP), CX
	MOVQ  stride+32(FP), R9
	MOVQ  size+40(FP), R10
	XORL  DX, DX
	VPXOR Y7, Y7, Y7
	SPLAT(0x20, X6, Y6)

string:
	XORL BX, BX
	XORL R12, R12 // the bytes up to the last that is no space
	LEAQ (DI)(DX*1), R11

block:
	COPY_BLOCK
	MOVQ      R10, R13
	SUBQ      BX, R13
	CMPQ      AX, R13
	CMOVQHI   R13, AX // the bytes of the block that are the string's
	VPCMPEQB  Y6, Y0, Y1
	VPMOVMSKB Y1, R13
	NOTL      R13
	BZHIL     AX, R13, R13
	BSRL      R13, R13
	LEAQ      1(BX)(R13*1), R13
	CMOVQNE   R13, R12
	ADDQ      AX, BX
	CMPL      AX, $32
	JNE       ended
	CMPQ      BX, R10
	JB        block

ended:
	END_STRING(R12)
	DECQ CX
	JNZ  string
	MOVQ DX, ret+48(FP)
	VZEROUPPER
	RET

// func skipASCIIAVX2(text *byte, n int) int
TEXT ·skipASCIIAVX2(SB), NOSPLIT, $0-24
	MOVQ  text+0(FP), SI
	MOVQ  n+8(FP), CX
	XORL  BX, BX
	VPXOR Y7, Y7, Y7

loop:
	VMOVDQU   (SI)(BX*1), Y0
	VPMINSB   32(SI)(BX*1), Y0, Y0
	VPCMPGTB  Y7, Y0, Y0
	VPMOVMSKB Y0, AX
	INCL      AX
	JNZ       done
	ADDQ      $64, BX
	CMPQ      BX, CX
	JB        loop

done:
	MOVQ BX, ret+16(FP)
	VZEROUPPER
	RET

// func validUTF8AVX2(text *byte, n int, faults *[3][16]byte) bool
TEXT ·validUTF8AVX2(SB), NOSPLIT, $0-25
	MOVQ           text+0(FP), SI
	MOVQ           n+8(FP), CX
	MOVQ           faults+16(FP), BX
	VBROADCASTI128 (BX), Y8
	VBROADCASTI128 16(BX), Y9
	VBROADCASTI128 32(BX), Y10
	SPLAT(0x0f, X11, Y11)
	SPLAT(0x80, X12, Y12)
	SPLAT(0x60, X13, Y13)
	SPLAT(0x70, X14, Y14)
	VPXOR          Y6, Y6, Y6 // the block before
	VPXOR          Y7, Y7, Y7 // the faults so far

loop:
	// Y1, Y2 and Y3 are the bytes that lie 1, 2 and 3 before those of Y0.
	VMOVDQU    (SI), Y0
	VPERM2I128 $0x21, Y0, Y6, Y4
	VPALIGNR   $15, Y4, Y0, Y1
	VPALIGNR   $14, Y4, Y0, Y2
	VPALIGNR   $13, Y4, Y0, Y3
	VMOVDQA    Y0, Y6

	VPSRLW  $4, Y1, Y4
	VPAND   Y11, Y4, Y4
	VPSHUFB Y4, Y8, Y4
	VPAND   Y11, Y1, Y1
	VPSHUFB Y1, Y9, Y1
	VPSRLW  $4, Y0, Y0
	VPAND   Y11, Y0, Y0
	VPSHUFB Y0, Y10, Y0
	VPAND   Y4, Y1, Y1
	VPAND   Y1, Y0, Y0

	// The top bit must be set just where 0xe0 or more lies 2 before, or 0xf0 3 before.
	VPSUBUSB Y13, Y2, Y2
	VPSUBUSB Y14, Y3, Y3
	VPOR     Y3, Y2, Y2
	VPAND    Y12, Y2, Y2
	VPXOR    Y2, Y0, Y0
	VPOR     Y0, Y7, Y7
	ADDQ     $32, SI
	SUBQ     $32, CX
	JNZ      loop

	VPTEST Y7, Y7
	SETEQ  ret+24(FP)
	VZEROUPPER
	RET
