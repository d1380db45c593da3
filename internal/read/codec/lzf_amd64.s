//go:build !purego

#include "textflag.h"

// Literals and short matches alternate unpredictably in numeric data, so one path
// serves both and picks its operands with conditional moves.
//
//	SI, DI    the next token, the next output
//	R8, R9    where SI and DI stop
//	R10       the start of the output
//	AX        the token
//	BX, CX    where to copy from, and how much
//	DX        a match's distance
//	R11       the token after this one

// DISTANCE takes the low byte in DX, and sets DX and BX.
#define DISTANCE \
	MOVL AX, BX;          \
	ANDL $31, BX;         \
	SHLL $8, BX;          \
	LEAQ 1(BX)(DX*1), DX; \
	MOVQ DI, BX;          \
	SUBQ DX, BX

// func expandLZFAVX2(dst, src *byte, dstStop, srcStop int) (made, read int)
TEXT ·expandLZFAVX2(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ src+8(FP), SI
	MOVQ dstStop+16(FP), R9
	MOVQ srcStop+24(FP), R8
	ADDQ DI, R9
	ADDQ SI, R8
	MOVQ DI, R10
	PCALIGN $32

token:
	CMPQ    SI, R8
	JAE     done
	CMPQ    DI, R9
	JAE     done
	MOVBLZX (SI), AX
	MOVBLZX 1(SI), DX
	CMPL    AX, $0xe0
	JAE     long

	DISTANCE
	MOVL AX, CX
	SHRL $5, CX
	ADDL $2, CX
	LEAQ 2(SI), R11

	// Literals take a distance and a source (R14) that pass the checks on a match.
	LEAQ    (R11)(AX*1), R15
	LEAQ    1(AX), R12
	LEAQ    1(SI), R13
	MOVQ    BX, R14
	CMPL    AX, $32
	CMOVQCS R15, R11
	CMOVQCS R12, CX
	CMOVQCS R12, DX
	CMOVQCS R13, BX
	CMOVQCS R10, R14

	CMPQ    R14, R10
	JLT     done
	MOVQ    R11, SI
	CMPQ    DX, CX
	JB      match
	VMOVDQU (BX), Y0
	VMOVDQU Y0, (DI)
	ADDQ    CX, DI
	JMP     token

long:
	LEAQ    9(DX), CX
	MOVBLZX 2(SI), DX
	DISTANCE
	CMPQ    BX, R10
	JLT     done
	ADDQ    $3, SI

// From here on CX is the end of the match.
match:
	ADDQ DI, CX
	CMPQ DX, $32
	JB   near

far:
	VMOVDQU (BX), Y0
	VMOVDQU Y0, (DI)
	ADDQ    $32, BX
	ADDQ    $32, DI
	CMPQ    DI, CX
	JB      far

matched:
	MOVQ CX, DI
	JMP  token

near:
	CMPQ         DX, $1
	JNE          double
	VPBROADCASTB (BX), Y0
	MOVL         $32, DX
	JMP          repeat

// Double the pattern until it fills a register, then store that at a whole
// number of periods.
double:
	VMOVDQU (BX), Y0
	VMOVDQU Y0, (DI)
	ADDQ    DX, DI
	CMPQ    DI, CX
	JAE     matched
	ADDQ    DX, DX
	CMPQ    DX, $32
	JB      double
	SHRQ    $1, DX
	VMOVDQU (BX), Y0

repeat:
	VMOVDQU Y0, (DI)
	ADDQ    DX, DI
	CMPQ    DI, CX
	JB      repeat
	JMP     matched

done:
	SUBQ R10, DI
	SUBQ src+8(FP), SI
	MOVQ DI, made+32(FP)
	MOVQ SI, read+40(FP)
	VZEROUPPER
	RET
