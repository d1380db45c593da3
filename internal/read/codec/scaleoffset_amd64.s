//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// NEXT_FIELDS leaves eight fields in Y0, and in Y1 which are the fill value's.
#define NEXT_FIELDS \
	VMOVDQU     (SI), X0               \
	VINSERTI128 $1, (SI)(R9*1), Y0, Y0 \
	ADDQ        R8, SI                 \
	VPSHUFB     Y8, Y0, Y0             \
	VPSLLVD     Y9, Y0, Y0             \
	VPSRLVD     Y10, Y0, Y0            \
	VPCMPEQD    Y11, Y0, Y1

#define LOOP(label, bytes) \
	ADDQ $bytes, DI \
	DECQ CX         \
	JNZ  label      \
	VZEROUPPER      \
	RET

// func expandScaled(dst, fields *byte, groups int, s *scaling, order *[8][4]byte, shifts *[8]uint32)
TEXT ·expandScaled(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         fields+8(FP), SI
	MOVQ         groups+16(FP), CX
	MOVQ         s+24(FP), BX
	MOVQ         order+32(FP), AX
	VMOVDQU      (AX), Y8
	MOVQ         shifts+40(FP), AX
	VMOVDQU      (AX), Y9
	MOVQ         scaling_width(BX), R8
	MOVQ         R8, R9
	SHRQ         $1, R9
	MOVL         $32, AX
	SUBL         R8, AX
	VMOVD        AX, X10
	VPBROADCASTD X10, Y10
	VPBROADCASTD scaling_fillField(BX), Y11
	VBROADCASTSD scaling_scale(BX), Y14
	MOVQ         scaling_size(BX), DX
	MOVBLZX      scaling_isFloat(BX), R10
	CMPQ         DX, $8
	JEQ          eightBytes

	VPBROADCASTD scaling_minimum(BX), Y12
	VPBROADCASTD scaling_fill(BX), Y13
	TESTL        R10, R10
	JNZ          floats
	CMPQ         DX, $4
	JNE          narrow

int32s:
	NEXT_FIELDS
	VPADDD    Y12, Y0, Y0
	VPBLENDVB Y1, Y13, Y0, Y0
	VMOVDQU   Y0, (DI)
	LOOP(int32s, 32)

floats:
	VCVTSD2SS    X14, X14, X14
	VBROADCASTSS X14, Y14

float32s:
	NEXT_FIELDS
	VCVTDQ2PS Y0, Y0
	VDIVPS    Y14, Y0, Y0
	VADDPS    Y12, Y0, Y0
	VPBLENDVB Y1, Y13, Y0, Y0
	VMOVDQU   Y0, (DI)
	LOOP(float32s, 32)

narrow:
	// Packing saturates, so the bits that do not fit are cleared first.
	MOVL         $0xffff, AX
	MOVL         $0xff, R11
	CMPQ         DX, $1
	CMOVLEQ      R11, AX
	VMOVD        AX, X7
	VPBROADCASTD X7, Y7

int16s:
	NEXT_FIELDS
	VPADDD       Y12, Y0, Y0
	VPBLENDVB    Y1, Y13, Y0, Y0
	VPAND        Y7, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPACKUSDW    X1, X0, X0
	CMPQ         DX, $1
	JEQ          int8s
	VMOVDQU      X0, (DI)
	LOOP(int16s, 16)

int8s:
	VPACKUSWB X0, X0, X0
	VMOVQ     X0, (DI)
	LOOP(int16s, 8)

eightBytes:
	VPBROADCASTQ scaling_minimum(BX), Y12
	VPBROADCASTQ scaling_fill(BX), Y13

wide:
	NEXT_FIELDS
	VEXTRACTI128 $1, Y0, X2
	VEXTRACTI128 $1, Y1, X3
	VPMOVSXDQ    X1, Y1
	VPMOVSXDQ    X3, Y3
	TESTL        R10, R10
	JNZ          float64s
	VPMOVZXDQ    X0, Y0
	VPMOVZXDQ    X2, Y2
	VPADDQ       Y12, Y0, Y0
	VPADDQ       Y12, Y2, Y2
	JMP          store

float64s:
	VCVTDQ2PD X0, Y0
	VCVTDQ2PD X2, Y2
	VDIVPD    Y14, Y0, Y0
	VDIVPD    Y14, Y2, Y2
	VADDPD    Y12, Y0, Y0
	VADDPD    Y12, Y2, Y2

store:
	VPBLENDVB Y1, Y13, Y0, Y0
	VPBLENDVB Y3, Y13, Y2, Y2
	VMOVDQU   Y0, (DI)
	VMOVDQU   Y2, 32(DI)
	LOOP(wide, 64)
