//go:build !purego

#include "textflag.h"

// func clearEqual16(valid *byte, values unsafe.Pointer, n int, mark uint16)
TEXT ·clearEqual16(SB), NOSPLIT, $0-26
	MOVQ         valid+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         n+16(FP), CX
	MOVWLZX      mark+24(FP), AX
	VMOVD        AX, X2
	VPBROADCASTW X2, Y2

loop:
	VPCMPEQW (SI), Y2, Y0
	VPCMPEQW 32(SI), Y2, Y1

	// Packing works within each half, so the middle quarters change places.
	VPACKSSWB Y1, Y0, Y0
	VPERMQ    $0xd8, Y0, Y0
	VPMOVMSKB Y0, AX
	NOTL      AX
	ANDL      AX, (DI)
	ADDQ      $64, SI
	ADDQ      $4, DI
	SUBQ      $32, CX
	JNZ       loop
	VZEROUPPER
	RET

// func scale16(dst *float64, values unsafe.Pointer, n int, scale, offset float64, keep uint32)
TEXT ·scale16(SB), NOSPLIT, $0-44
	MOVQ         dst+0(FP), DI
	MOVQ         values+8(FP), SI
	MOVQ         n+16(FP), CX
	VBROADCASTSD scale+24(FP), Y3
	VBROADCASTSD offset+32(FP), Y4
	MOVL         keep+40(FP), AX
	VMOVD        AX, X5
	VPBROADCASTD X5, Y5

loop:
	VPMOVSXWD    (SI), Y0
	VPAND        Y5, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VCVTDQ2PD    X0, Y0
	VCVTDQ2PD    X1, Y1
	VMULPD       Y3, Y0, Y0
	VMULPD       Y3, Y1, Y1
	VADDPD       Y4, Y0, Y0
	VADDPD       Y4, Y1, Y1
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	ADDQ         $16, SI
	ADDQ         $64, DI
	SUBQ         $8, CX
	JNZ          loop
	VZEROUPPER
	RET
