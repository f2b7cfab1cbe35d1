#include "textflag.h"

// A stub takes 8 bytes. It leaves the arguments alone: R26 is the closure
// register, and R16 is scratch.
#define S(i) MOVD $(i), R26; JMP dispatch
#define S4(i) S(i); S(i+1); S(i+2); S(i+3)
#define S32(i) S4(i); S4(i+4); S4(i+8); S4(i+12); S4(i+16); S4(i+20); S4(i+24); S4(i+28)
#define S256(i) S32(i); S32(i+32); S32(i+64); S32(i+96); S32(i+128); S32(i+160); S32(i+192); S32(i+224)
#define S2048(i) S256(i); S256(i+256); S256(i+512); S256(i+768); S256(i+1024); S256(i+1280); S256(i+1536); S256(i+1792)
#define S8192(i) S2048(i); S2048(i+2048); S2048(i+4096); S2048(i+6144)

TEXT stubs<>(SB), NOSPLIT|NOFRAME, $0-0
	S8192(1)
	S8192(8193)
	S8192(16385)
	S8192(24577)

dispatch:
	MOVD $·closures(SB), R16
	MOVD (R16)(R26<<3), R26
	MOVD (R26), R16
	JMP  (R16)

// func stub(i int) unsafe.Pointer
TEXT ·stub(SB), NOSPLIT, $0-16
	MOVD i+0(FP), R0
	MOVD $stubs<>(SB), R1
	ADD  R0<<3, R1
	MOVD R1, ret+8(FP)
	RET

// func Goroutine() uintptr
TEXT ·Goroutine(SB), NOSPLIT, $0-8
	MOVD g, R0
	MOVD R0, ret+0(FP)
	RET
