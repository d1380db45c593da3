//go:build !purego

#include "textflag.h"

// func shuffleLanes(dst, src *byte, steps, dstStep, srcStep int, order [16]byte)
TEXT ·shuffleLanes(SB), NOSPLIT, $0-56
	MOVQ    dst+0(FP), DI
	MOVQ    src+8(FP), SI
	MOVQ    steps+16(FP), CX
	MOVQ    dstStep+24(FP), R8
	MOVQ    srcStep+32(FP), R9
	LEAQ    order+40(FP), AX
	VMOVDQU (AX), X7
	CMPQ    R8, $16
	JNE     apart
	CMPQ    R9, $16
	JNE     apart
	VINSERTI128 $1, X7, Y7, Y7

adjacent:
	VMOVDQU (SI), Y0
	VMOVDQU 32(SI), Y1
	VPSHUFB Y7, Y0, Y0
	VPSHUFB Y7, Y1, Y1
	VMOVDQU Y0, (DI)
	VMOVDQU Y1, 32(DI)
	ADDQ    $64, SI
	ADDQ    $64, DI
	SUBQ    $4, CX
	JNZ     adjacent
	VZEROUPPER
	RET

apart:
	VMOVDQU (SI), X0
	VMOVDQU (SI)(R9*1), X1
	VPSHUFB X7, X0, X0
	VPSHUFB X7, X1, X1
	VMOVDQU X0, (DI)
	VMOVDQU X1, (DI)(R8*1)
	LEAQ    (SI)(R9*2), SI
	LEAQ    (DI)(R8*2), DI
	SUBQ    $2, CX
	JNZ     apart
	RET

// func gatherLanes(dst, src *byte, steps, dstStep, stride int, order [16]byte)
TEXT ·gatherLanes(SB), NOSPLIT, $0-56
	MOVQ    dst+0(FP), DI
	MOVQ    src+8(FP), SI
	MOVQ    steps+16(FP), CX
	MOVQ    dstStep+24(FP), R8
	MOVQ    stride+32(FP), R9
	LEAQ    order+40(FP), AX
	VMOVDQU (AX), X7
	LEAQ    (R9)(R9*2), R10

loop:
	VMOVD   (SI), X0
	VPINSRD $1, (SI)(R9*1), X0, X0
	VPINSRD $2, (SI)(R9*2), X0, X0
	VPINSRD $3, (SI)(R10*1), X0, X0
	VPSHUFB X7, X0, X0
	VMOVDQU X0, (DI)
	LEAQ    (SI)(R9*4), SI
	ADDQ    R8, DI
	DECQ    CX
	JNZ     loop
	RET

// func widenHalvesAVX2(dst *uint32, src *byte, n int)
TEXT ·widenHalvesAVX2(SB), NOSPLIT, $0-24
	MOVQ         dst+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVL         $0x400000, AX
	VMOVD        AX, X7
	VPBROADCASTD X7, Y7

loop:
	VCVTPH2PS (SI), Y0

	// That has set the quiet bit of every NaN: clear it where the half's is clear.
	VPMOVZXWD (SI), Y1
	VPSLLD    $13, Y1, Y1
	VPANDN    Y7, Y1, Y1
	VCMPPS    $3, Y0, Y0, Y2
	VPAND     Y2, Y1, Y1
	VPXOR     Y1, Y0, Y0
	VMOVDQU   Y0, (DI)
	ADDQ      $16, SI
	ADDQ      $32, DI
	SUBQ      $8, CX
	JNZ       loop
	VZEROUPPER
	RET

// func lookUpAVX2(values *uint32, n int, table *uint32, lowest, last uint32) uint32
TEXT ·lookUpAVX2(SB), NOSPLIT, $0-36
	MOVQ         values+0(FP), DI
	MOVQ         n+8(FP), CX
	MOVQ         table+16(FP), SI
	MOVL         lowest+24(FP), AX
	VMOVD        AX, X6
	VPBROADCASTD X6, Y6
	MOVL         last+28(FP), AX
	VMOVD        AX, X7
	VPBROADCASTD X7, Y7
	VPXOR        Y5, Y5, Y5

loop:
	VMOVDQU    (DI), Y0
	VPSUBD     Y6, Y0, Y0
	VPMINUD    Y7, Y0, Y0
	VPCMPEQD   Y1, Y1, Y1
	VPXOR      Y2, Y2, Y2
	VPGATHERDD Y1, (SI)(Y0*4), Y2
	VMOVDQU    Y2, (DI)
	VPOR       Y2, Y5, Y5
	ADDQ       $32, DI
	SUBQ       $8, CX
	JNZ        loop

	VEXTRACTI128 $1, Y5, X0
	VPOR         X0, X5, X5
	VPSRLDQ      $8, X5, X0
	VPOR         X0, X5, X5
	VPSRLDQ      $4, X5, X0
	VPOR         X0, X5, X5
	VMOVD        X5, AX
	MOVL         AX, ret+32(FP)
	VZEROUPPER
	RET

// func markOthersAVX2(bits, src *byte, n int, want byte)
TEXT ·markOthersAVX2(SB), NOSPLIT, $0-25
	MOVQ         bits+0(FP), DI
	MOVQ         src+8(FP), SI
	MOVQ         n+16(FP), CX
	VPBROADCASTB want+24(FP), Y7

loop:
	VPCMPEQB  (SI), Y7, Y0
	VPMOVMSKB Y0, AX
	NOTL      AX
	ORL       AX, (DI)
	ADDQ      $32, SI
	ADDQ      $4, DI
	SUBQ      $32, CX
	JNZ       loop
	VZEROUPPER
	RET
