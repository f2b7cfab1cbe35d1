#include "textflag.h"

// A stub takes 10 bytes. It leaves the arguments alone: DX is the closure
// register, and R12 is scratch.
#define S(i) MOVL $(i), DX; JMP dispatch<>(SB)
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

TEXT dispatch<>(SB), NOSPLIT|NOFRAME, $0-0
	LEAQ ·closures(SB), R12
	MOVQ (R12)(DX*8), DX
	MOVQ (DX), R12
	JMP  R12

// func stub(i int) unsafe.Pointer
TEXT ·stub(SB), NOSPLIT, $0-16
	MOVQ  i+0(FP), AX
	IMULQ $10, AX
	LEAQ  stubs<>(SB), BX
	ADDQ  BX, AX
	MOVQ  AX, ret+8(FP)
	RET

// func Goroutine() uintptr
TEXT ·Goroutine(SB), NOSPLIT, $0-8
	MOVQ (TLS), AX
	MOVQ AX, ret+0(FP)
	RET
