//go:build !purego

#include "textflag.h"

// func fillRuns(dst, values *byte, ends *int64, runs int, first int64, rows, shift int, order uint64) int
TEXT ·fillRuns(SB), NOSPLIT, $0-72
	MOVQ         dst+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         ends+16(FP), DX
	MOVQ         runs+24(FP), R8
	MOVQ         first+32(FP), R9
	MOVQ         rows+40(FP), R10
	MOVQ         shift+48(FP), CX
	MOVQ         order+56(FP), AX
	VMOVQ        AX, X1
	VPBROADCASTQ X1, Y1
	MOVQ         $1, R11
	SHLQ         CX, R11          // the width
	XORQ         BX, BX           // the bytes done

run:
	MOVQ         (DX), AX
	SUBQ         R9, AX
	CMPQ         AX, R10
	CMOVQGT      R10, AX
	MOVQ         AX, R12
	IMULQ        R11, R12
	VPBROADCASTQ (SI), Y0
	VPSHUFB      Y1, Y0, Y0

	// A whole burst is stored however short the run, and the next run overwrites the excess.
burst:
	VMOVDQU Y0, (DI)(BX*1)
	VMOVDQU Y0, 32(DI)(BX*1)
	VMOVDQU Y0, 64(DI)(BX*1)
	VMOVDQU Y0, 96(DI)(BX*1)
	ADDQ    $128, BX
	CMPQ    BX, R12
	JLT     burst

	MOVQ R12, BX
	ADDQ R11, SI
	ADDQ $8, DX
	CMPQ AX, R10
	JEQ  done
	DECQ R8
	JNZ  run

done:
	VZEROUPPER
	MOVQ AX, ret+64(FP)
	RET

DATA lanes<>+0(SB)/8, $0x0706050403020100
GLOBL lanes<>(SB), RODATA|NOPTR, $8

// func countUp32(dst *int32, n int, first, step int32)
TEXT ·countUp32(SB), NOSPLIT, $0-24
	MOVQ         dst+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVL         first+16(FP), AX
	MOVL         step+20(FP), BX
	VMOVD        AX, X0
	VMOVD        BX, X2
	VPBROADCASTD X0, Y0
	VPBROADCASTD X2, Y2
	VPMOVZXBD    lanes<>(SB), Y1
	VPMULLD      Y2, Y1, Y1
	VPADDD       Y1, Y0, Y0
	VPSLLD       $3, Y2, Y3
	VPADDD       Y3, Y0, Y1
	VPSLLD       $4, Y2, Y2

sixteen:
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	VPADDD  Y2, Y0, Y0
	VPADDD  Y2, Y1, Y1
	ADDQ    $64, DI
	SUBQ    $16, CX
	JNZ     sixteen
	VZEROUPPER
	RET
