//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// HALVES leaves the low half of each byte in place, and puts one bit for its high half in bit:
// none if the byte is above 0x7F.
#define HALVES(bytes, bit) \
	VUSHR $4, bytes.B16, bit.B16;       \
	VTBL  bit.B16, [V19.B16], bit.B16;  \
	VAND  V20.B16, bytes.B16, bytes.B16

// PLANE looks up 64 bytes in the rows of one set. The high half of byte i of to gets the bits of
// bytes 4i to 4i+3.
#define PLANE(rows, to) \
	VTBL   V0.B16, [rows.B16], V8.B16;  \
	VTBL   V1.B16, [rows.B16], V9.B16;  \
	VTBL   V2.B16, [rows.B16], V10.B16; \
	VTBL   V3.B16, [rows.B16], to.B16;  \
	VCMTST V4.B16, V8.B16, V8.B16;      \
	VCMTST V5.B16, V9.B16, V9.B16;      \
	VCMTST V6.B16, V10.B16, V10.B16;    \
	VCMTST V7.B16, to.B16, to.B16;      \
	VSRI   $1, V8.B16, V9.B16;          \
	VSRI   $1, V10.B16, to.B16;         \
	VSRI   $2, V9.B16, to.B16

// PACK joins the high halves of neighbouring bytes: those of a in to.D[0], and those of b in to.D[1].
#define PACK(a, b, to) \
	VUZP1 b.B16, a.B16, V8.B16; \
	VUZP2 b.B16, a.B16, to.B16; \
	VSRI  $4, V8.B16, to.B16

// func classifyNEON(c *Classes, text []byte, out *byte, stride int)
TEXT ·classifyNEON(SB), NOSPLIT, $0-48
	MOVD  c+0(FP), R0
	MOVD  text_base+8(FP), R1
	MOVD  text_len+16(FP), R2
	MOVD  out+32(FP), R3
	MOVD  stride+40(FP), R4
	ADD   R4, R3, R5
	ADD   R4, R5, R6
	MOVW  (Classes_invert+0)(R0), R7 // MOVW extends the sign
	MOVW  (Classes_invert+4)(R0), R8
	MOVW  (Classes_invert+8)(R0), R9
	ADD   $Classes_rows, R0
	VLD1  (R0), [V16.B16, V17.B16, V18.B16]
	MOVD  $0x8040201008040201, R0
	FMOVD R0, F19                    // clears the upper eight bytes
	VMOVI $0x0F, V20.B16

block:
	// The load deals the bytes out to the four registers in turn.
	VLD4.P 64(R1), [V0.B16, V1.B16, V2.B16, V3.B16]
	HALVES(V0, V4)
	HALVES(V1, V5)
	HALVES(V2, V6)
	HALVES(V3, V7)
	PLANE(V16, V11)
	PLANE(V17, V12)
	PLANE(V18, V13)
	PACK(V11, V12, V14)
	PACK(V13, V13, V15)
	VMOV   V14.D[0], R10
	VMOV   V14.D[1], R11
	VMOV   V15.D[0], R12
	EON    R7, R10
	EON    R8, R11
	EON    R9, R12
	MOVD.P R10, 8(R3)
	MOVD.P R11, 8(R5)
	MOVD.P R12, 8(R6)
	SUBS   $64, R2
	BGT    block
	RET

// ANY makes R4 zero only if all of v is.
#define ANY(v) \
	VMOV v.D[0], R4; \
	VMOV v.D[1], R5; \
	ORR  R5, R4

// FAULTS sets bits in V3 if the 16 bytes of this are wrong after those of before.
// V4, V5 and V6 get the bytes that come one, two and three places earlier. The steps are the faults
// of pairs; the third and fourth bytes that are due; and U+FFFE and U+FFFF, EF BF BE and EF BF BF.
#define FAULTS(before, this) \
	VEXT  $15, this.B16, before.B16, V4.B16; \
	VEXT  $14, this.B16, before.B16, V5.B16; \
	VEXT  $13, this.B16, before.B16, V6.B16; \
	                                         \
	VUSHR $4, V4.B16, V7.B16;                \
	VAND  V23.B16, V4.B16, V8.B16;           \
	VUSHR $4, this.B16, V9.B16;              \
	VTBL  V7.B16, [V16.B16], V7.B16;         \
	VTBL  V8.B16, [V17.B16], V8.B16;         \
	VTBL  V9.B16, [V18.B16], V9.B16;         \
	VAND  V8.B16, V7.B16, V7.B16;            \
	VAND  V9.B16, V7.B16, V7.B16;            \
	                                         \
	VUSHR $4, V5.B16, V8.B16;                \
	VUSHR $4, V6.B16, V9.B16;                \
	VTBL  V8.B16, [V19.B16], V8.B16;         \
	VTBL  V9.B16, [V20.B16], V9.B16;         \
	VORR  V9.B16, V8.B16, V8.B16;            \
	VEOR  V8.B16, V7.B16, V7.B16;            \
	                                         \
	VORR  V27.B16, this.B16, V6.B16;         \
	VCMEQ V25.B16, V5.B16, V5.B16;           \
	VCMEQ V26.B16, V4.B16, V4.B16;           \
	VCMEQ V26.B16, V6.B16, V6.B16;           \
	VAND  V5.B16, V4.B16, V4.B16;            \
	VAND  V6.B16, V4.B16, V4.B16;            \
	                                         \
	VORR  V4.B16, V7.B16, V7.B16;            \
	VORR  V7.B16, V3.B16, V3.B16

// func charsNEON(text []byte, tables *[7][16]byte) int
TEXT ·charsNEON(SB), NOSPLIT, $0-40
	MOVD   text_base+0(FP), R0
	MOVD   text_len+8(FP), R1
	MOVD   tables+24(FP), R2
	MOVD   ZR, R3
	ANDS   $-32, R1
	BEQ    done
	VLD1.P 64(R2), [V16.B16, V17.B16, V18.B16, V19.B16]
	VLD1   (R2), [V20.B16, V21.B16, V22.B16]
	VMOVI  $0x0F, V23.B16
	VMOVI  $0x80, V24.B16
	VMOVI  $0xEF, V25.B16
	VMOVI  $0xBF, V26.B16
	VMOVI  $0x01, V27.B16
	VMOVI  $0, V2.B16

block:
	// V0 and V1 are the block, and V2 the 16 bytes before it. A lookup past a table's end gives zero.
	VLD1.P 32(R0), [V0.B16, V1.B16]
	VTBL   V0.B16, [V21.B16, V22.B16], V3.B16
	VTBL   V1.B16, [V21.B16, V22.B16], V4.B16
	VORR   V4.B16, V3.B16, V3.B16

	// If all three are ASCII, only controls can be wrong.
	VORR V1.B16, V0.B16, V4.B16
	VORR V2.B16, V4.B16, V4.B16
	VAND V24.B16, V4.B16, V4.B16
	VORR V3.B16, V4.B16, V4.B16
	ANY(V4)
	CBZ  R4, next

	FAULTS(V2, V0)
	FAULTS(V0, V1)
	ANY(V3)
	CBNZ R4, done

next:
	VMOV V1.B16, V2.B16
	ADD  $32, R3
	CMP  R1, R3
	BLO  block

done:
	MOVD R3, ret+32(FP)
	RET

// A byte is special if its low half in the first table and its high half in the second share a bit:
// 1 for the controls, 2 for " and &, 4 for < and >, and 8 for 0xED and 0xEF.
DATA specials<>+0(SB)/8, $0x0103010101030101
DATA specials<>+8(SB)/8, $0x0905090501010101
DATA specials<>+16(SB)/8, $0x0000000004020101
DATA specials<>+24(SB)/8, $0x0008000000000000
GLOBL specials<>(SB), RODATA|NOPTR, $32

#define PREPARE_SPECIAL \
	MOVD  $specials<>(SB), R4;      \
	VLD1  (R4), [V16.B16, V17.B16]; \
	VMOVI $0x0F, V18.B16

// SHRN V1.8B, V1.8H, #4, for which the assembler has no mnemonic. It keeps half of each byte of V1.
#define NARROW_V1 WORD $0x0F0C8421

// SPECIAL loads 16 bytes into V0, and sets four bits of R4 for each special one.
#define SPECIAL(from) \
	VLD1   (from), [V0.B16];          \
	VAND   V18.B16, V0.B16, V1.B16;   \
	VUSHR  $4, V0.B16, V2.B16;        \
	VTBL   V1.B16, [V16.B16], V1.B16; \
	VTBL   V2.B16, [V17.B16], V2.B16; \
	VCMTST V2.B16, V1.B16, V1.B16;    \
	NARROW_V1;                        \
	FMOVD  F1, R4

// RESULT adds the place of the first special byte in R4, or 16, to the offset in R2, and limits
// the sum to the length in R1.
#define RESULT \
	RBIT R4, R4;        \
	CLZ  R4, R4;        \
	ADD  R4>>2, R2, R2; \
	CMP  R1, R2;        \
	CSEL LO, R2, R1, R2

// AT_EDGE jumps if 16 bytes from R0 on would cross a multiple of 4 KiB, as the ends of all pages are.
#define AT_EDGE(label) \
	AND $4095, R0, R5; \
	CMP $4080, R5;     \
	BHI label

// func specialNEON(s string) int
TEXT ·specialNEON(SB), NOSPLIT, $0-24
	MOVD s_base+0(FP), R0
	MOVD s_len+8(FP), R1
	MOVD ZR, R2
	CBZ  R1, done
	PREPARE_SPECIAL
	SUBS $16, R1, R3
	BLT  short

block:
	ADD  R2, R0, R5
	SPECIAL(R5)
	CBNZ R4, found
	ADD  $16, R2
	CMP  R3, R2
	BLT  block

	// The last load ends with the string, and overlaps the one before.
	MOVD R3, R2
	ADD  R3, R0
	B    last

	// The load reaches past a short string, or before it if that would touch the next page.
short:
	AT_EDGE(edge)

last:
	SPECIAL(R0)

found:
	RESULT

done:
	MOVD R2, ret+16(FP)
	RET

edge:
	ADD R3, R0
	SPECIAL(R0)
	NEG R3<<2, R3
	LSR R3, R4
	B   found

// func copyPlainNEON(dst *byte, s string) int
TEXT ·copyPlainNEON(SB), NOSPLIT, $0-32
	MOVD dst+0(FP), R6
	MOVD s_base+8(FP), R0
	MOVD s_len+16(FP), R1
	MOVD ZR, R2
	CBZ  R1, done
	PREPARE_SPECIAL
	SUBS $16, R1, R3
	BLT  short

block:
	ADD  R2, R0, R5
	SPECIAL(R5)
	ADD  R2, R6, R5
	VST1 [V0.B16], (R5)
	CBNZ R4, found
	ADD  $16, R2
	CMP  R3, R2
	BLT  block

	// The last load and store end with the string, and overlap those before.
	MOVD R3, R2
	ADD  R3, R0
	ADD  R3, R6
	B    last

short:
	AT_EDGE(decline)

last:
	SPECIAL(R0)
	VST1 [V0.B16], (R6)

found:
	RESULT

done:
	MOVD R2, ret+24(FP)
	RET

decline:
	MOVD $-1, R2
	B    done
