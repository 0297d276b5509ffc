//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// SPLAT fills Y with a byte, by way of its lower half X.
#define SPLAT(byte, X, Y) \
	MOVL         $byte, AX; \
	VMOVD        AX, X;     \
	VPBROADCASTB X, Y

// PLANE stores 32 bits of one set. Y0 has the bytes, and Y1 one bit for each one's high half.
#define PLANE(rows, invert, to) \
	VPSHUFB   Y0, rows, Y2; \
	VPAND     Y1, Y2, Y2;   \
	VPCMPEQB  Y15, Y2, Y2;  \
	VPMOVMSKB Y2, AX;       \
	XORL      invert, AX;   \
	MOVL      AX, to

// func classifyAVX2(c *Classes, text []byte, out *byte, stride int)
TEXT ·classifyAVX2(SB), NOSPLIT, $0-48
	MOVQ           c+0(FP), BX
	MOVQ           text_base+8(FP), SI
	MOVQ           text_len+16(FP), CX
	MOVQ           out+32(FP), DI
	MOVQ           stride+40(FP), DX
	VBROADCASTI128 0(BX), Y8
	VBROADCASTI128 16(BX), Y9
	VBROADCASTI128 32(BX), Y10
	MOVL           48(BX), R8
	MOVL           52(BX), R9
	MOVL           56(BX), R10
	SPLAT(0x0F, X11, Y11)
	MOVQ           $0x8040201008040201, AX
	VMOVQ          AX, X12
	VPBROADCASTQ   X12, Y12
	VPXOR          Y15, Y15, Y15
	ADDQ           SI, CX

block:
	VMOVDQU (SI), Y0
	VPSRLW  $4, Y0, Y1
	VPAND   Y11, Y1, Y1
	VPSHUFB Y1, Y12, Y1
	PLANE(Y8, R8, (DI))
	PLANE(Y9, R9, (DI)(DX*1))
	PLANE(Y10, R10, (DI)(DX*2))
	ADDQ    $32, SI
	ADDQ    $4, DI
	CMPQ    SI, CX
	JB      block
	VZEROUPPER
	RET

// func charsAVX2(text []byte, tables *[4][16]byte) int
TEXT ·charsAVX2(SB), NOSPLIT, $64-40
	MOVQ           text_base+0(FP), SI
	MOVQ           text_len+8(FP), CX
	MOVQ           tables+24(FP), BX
	VBROADCASTI128 0(BX), Y6
	VBROADCASTI128 16(BX), Y7
	VBROADCASTI128 32(BX), Y8
	VBROADCASTI128 48(BX), Y9
	SPLAT(0xBF, X10, Y10)
	VMOVDQU        Y10, (SP)
	SPLAT(0xBD, X10, Y10)
	VMOVDQU        Y10, 32(SP)
	SPLAT(0x0F, X10, Y10)
	SPLAT(0x60, X11, Y11)
	SPLAT(0x70, X12, Y12)
	SPLAT(0x80, X13, Y13)
	SPLAT(0xEF, X14, Y14)
	SPLAT(0x20, X15, Y15)
	VPXOR          Y0, Y0, Y0
	ANDQ           $-32, CX
	XORQ           DX, DX

block:
	CMPQ DX, CX
	JAE  done

	// If this block and the one before are ASCII, only controls can be wrong.
	VPOR      (SI)(DX*1), Y0, Y1
	VPMOVMSKB Y1, AX
	TESTL     AX, AX
	JNZ       beyondASCII
	VMOVDQU   (SI)(DX*1), Y0
	VPXOR     Y3, Y3, Y3
	JMP       controls

beyondASCII:
	// Y0 is the block; Y1, Y2 and Y3 have the bytes that come one, two and three places earlier.
	VPERM2I128 $0x21, (SI)(DX*1), Y0, Y3
	VMOVDQU    (SI)(DX*1), Y0
	VPALIGNR   $15, Y3, Y0, Y1
	VPALIGNR   $14, Y3, Y0, Y2
	VPALIGNR   $13, Y3, Y0, Y3

	// The top bit of Y3 says that a third or fourth byte is due.
	VPSUBUSB Y12, Y3, Y3
	VPSUBUSB Y11, Y2, Y4
	VPOR     Y4, Y3, Y3
	VPAND    Y13, Y3, Y3

	// Faults of pairs.
	VPSRLW  $4, Y1, Y4
	VPAND   Y10, Y4, Y4
	VPSHUFB Y4, Y6, Y4
	VPAND   Y10, Y1, Y5
	VPSHUFB Y5, Y7, Y5
	VPAND   Y5, Y4, Y4
	VPSRLW  $4, Y0, Y5
	VPAND   Y10, Y5, Y5
	VPSHUFB Y5, Y8, Y5
	VPAND   Y5, Y4, Y4
	VPXOR   Y4, Y3, Y3

	// U+FFFE and U+FFFF are EF BF BE and EF BF BF.
	VPCMPEQB Y14, Y2, Y2
	VPCMPEQB (SP), Y1, Y1
	VPAND    Y1, Y2, Y2
	VPSUBUSB 32(SP), Y0, Y1
	VPAND    Y2, Y1, Y1
	VPOR     Y1, Y3, Y3

controls:
	// Controls other than tab, line feed and carriage return.
	VPSUBUSB Y0, Y15, Y4
	VPSHUFB  Y0, Y9, Y5
	VPCMPEQB Y0, Y5, Y5
	VPANDN   Y4, Y5, Y4
	VPOR     Y4, Y3, Y3

	VPTEST Y3, Y3
	JNZ    done
	ADDQ   $32, DX
	JMP    block

done:
	MOVQ DX, ret+32(FP)
	VZEROUPPER
	RET

// The four special characters of ASCII differ in their low halves, so a byte is one of them
// if it finds itself in this table.
DATA specials<>+0(SB)/8, $0x0026000000220000
DATA specials<>+8(SB)/8, $0x003E003C00000000
DATA specials<>+16(SB)/4, $0x1F1F1F1F
DATA specials<>+20(SB)/4, $0x02020202
DATA specials<>+24(SB)/4, $0xEFEFEFEF
GLOBL specials<>(SB), RODATA|NOPTR, $32

// SPECIAL sets a bit of AX for each special byte among 32.
#define SPECIAL(from) \
	VMOVDQU   from, Y0;   \
	VPSHUFB   Y0, Y4, Y1; \
	VPCMPEQB  Y0, Y1, Y1; \
	VPMINUB   Y0, Y5, Y2; \
	VPCMPEQB  Y0, Y2, Y2; \
	VPOR      Y0, Y6, Y3; \
	VPCMPEQB  Y7, Y3, Y3; \
	VPOR      Y2, Y1, Y1; \
	VPOR      Y3, Y1, Y1; \
	VPMOVMSKB Y1, AX

// func specialAVX2(s string) int
TEXT ·specialAVX2(SB), NOSPLIT, $0-24
	MOVQ           s_base+0(FP), SI
	MOVQ           s_len+8(FP), CX
	XORQ           DX, DX
	TESTQ          CX, CX
	JZ             done
	VBROADCASTI128 specials<>+0(SB), Y4
	VPBROADCASTD   specials<>+16(SB), Y5
	VPBROADCASTD   specials<>+20(SB), Y6
	VPBROADCASTD   specials<>+24(SB), Y7

block:
	CMPQ  CX, $32
	JBE   last
	SPECIAL((SI)(DX*1))
	TESTL AX, AX
	JNZ   found
	ADDQ  $32, DX
	SUBQ  $32, CX
	JMP   block

	// The last load reaches past the string, or before it if that would touch the next page.
last:
	ADDQ DX, SI
	MOVL SI, BX
	ANDL $4095, BX
	CMPL BX, $4064
	JA   edge
	SPECIAL((SI))
	BTSQ CX, AX

found:
	TZCNTQ AX, AX
	ADDQ   AX, DX

done:
	MOVQ DX, ret+16(FP)
	VZEROUPPER
	RET

edge:
	SPECIAL(-32(SI)(CX*1))
	SHLXQ CX, AX, AX
	SHRQ  $32, AX
	BTSQ  CX, AX
	JMP   found

// func copyPlainAVX2(dst *byte, s string) int
TEXT ·copyPlainAVX2(SB), NOSPLIT, $0-32
	MOVQ           dst+0(FP), DI
	MOVQ           s_base+8(FP), SI
	MOVQ           s_len+16(FP), CX
	XORQ           DX, DX
	TESTQ          CX, CX
	JZ             done
	LEAQ           -1(SI)(CX*1), BX
	ANDL           $4095, BX
	CMPL           BX, $4064
	JA             decline
	VBROADCASTI128 specials<>+0(SB), Y4
	VPBROADCASTD   specials<>+16(SB), Y5
	VPBROADCASTD   specials<>+20(SB), Y6
	VPBROADCASTD   specials<>+24(SB), Y7

block:
	SPECIAL((SI)(DX*1))
	VMOVDQU Y0, (DI)(DX*1)
	TESTL   AX, AX
	JNZ     found
	ADDQ    $32, DX
	CMPQ    DX, CX
	JB      block
	JMP     limit

found:
	TZCNTL AX, AX
	ADDQ   AX, DX

limit:
	CMPQ    DX, CX
	CMOVQHI CX, DX
	VZEROUPPER

done:
	MOVQ DX, ret+24(FP)
	RET

decline:
	MOVQ $-1, ret+24(FP)
	RET

DATA quotes<>+0(SB)/4, $0x22222222
DATA quotes<>+4(SB)/4, $0x27272727
DATA quotes<>+8(SB)/4, $0x20202020
GLOBL quotes<>(SB), RODATA|NOPTR, $12

// QUOTES sets a bit of a register for each quote among 32 bytes.
#define QUOTES(from, to) \
	VPCMPEQB  from, Y2, Y0; \
	VPCMPEQB  from, Y3, Y1; \
	VPOR      Y0, Y1, Y0;   \
	VPMOVMSKB Y0, to

// func quotesAVX2(s string) uint64
TEXT ·quotesAVX2(SB), NOSPLIT, $0-24
	MOVQ         s_base+0(FP), SI
	MOVQ         s_len+8(FP), CX
	VPBROADCASTD quotes<>+0(SB), Y2
	VPBROADCASTD quotes<>+4(SB), Y3
	QUOTES((SI), AX)
	QUOTES(32(SI), BX)
	SHLQ         $32, BX
	ORQ          BX, AX
	MOVL         $64, DX
	CMPQ         CX, DX
	CMOVQHI      DX, CX
	BZHIQ        CX, AX, AX
	MOVQ         AX, ret+16(FP)
	VZEROUPPER
	RET

// func wordOrApostropheAVX2(s, word string) int
TEXT ·wordOrApostropheAVX2(SB), NOSPLIT, $0-40
	MOVQ         s_base+0(FP), SI
	MOVQ         s_len+8(FP), CX
	MOVQ         word_base+16(FP), BX
	MOVQ         word_len+24(FP), DI
	VPBROADCASTB (BX), Y4
	VPBROADCASTB -1(BX)(DI*1), Y5
	VPBROADCASTD quotes<>+4(SB), Y6
	VPBROADCASTD quotes<>+8(SB), Y7
	ADDQ         SI, DI
	XORL         DX, DX

block:
	VMOVDQU   (SI)(DX*1), Y0
	VPCMPEQB  1(SI)(DX*1), Y4, Y1
	VPCMPEQB  (DI)(DX*1), Y5, Y2
	VPAND     Y2, Y1, Y1
	VPMINUB   Y0, Y7, Y2
	VPCMPEQB  Y0, Y2, Y2
	VPAND     Y2, Y1, Y1
	VPCMPEQB  Y0, Y6, Y2
	VPOR      Y2, Y1, Y1
	VPMOVMSKB Y1, AX
	TZCNTL    AX, AX
	JCC       found
	ADDQ      $32, DX
	CMPQ      DX, CX
	JB        block

found:
	ADDQ    AX, DX
	CMPQ    DX, CX
	CMOVQHI CX, DX
	MOVQ    DX, ret+32(FP)
	VZEROUPPER
	RET

// func lineEndsAVX2(text []byte) int
TEXT ·lineEndsAVX2(SB), NOSPLIT, $0-32
	MOVQ text_base+0(FP), SI
	MOVQ text_len+8(FP), CX
	ADDQ SI, CX
	SPLAT(0x0A, X4, Y4)
	SPLAT(0x0D, X5, Y5)
	XORL DX, DX

block:
	VMOVDQU   (SI), Y0
	VPCMPEQB  1(SI), Y4, Y1
	VPCMPEQB  Y0, Y5, Y2
	VPANDN    Y2, Y1, Y1
	VPCMPEQB  Y0, Y4, Y0
	VPOR      Y0, Y1, Y0
	VPMOVMSKB Y0, AX
	POPCNTL   AX, AX
	ADDQ      AX, DX
	ADDQ      $32, SI
	CMPQ      SI, CX
	JB        block
	MOVQ      DX, ret+24(FP)
	VZEROUPPER
	RET

// func copyToCandidateAVX2(s *Stops, dst *byte, text string) int
TEXT ·copyToCandidateAVX2(SB), NOSPLIT, $0-40
	MOVQ         s+0(FP), BX
	MOVQ         dst+8(FP), DI
	MOVQ         text_base+16(FP), SI
	MOVQ         text_len+24(FP), CX
	VPBROADCASTQ Stops_first(BX), Y4
	VPBROADCASTQ Stops_second(BX), Y5
	VPBROADCASTQ Stops_below(BX), Y6
	XORL         DX, DX

block:
	VMOVDQU   (SI)(DX*1), Y0
	VMOVDQU   Y0, (DI)(DX*1)
	VPCMPEQB  Y0, Y4, Y1
	VPCMPEQB  Y0, Y5, Y2
	VPOR      Y1, Y2, Y1
	VPMAXUB   Y0, Y6, Y2
	VPCMPEQB  Y0, Y2, Y2 // not below
	VPANDN    Y2, Y1, Y1
	VPMOVMSKB Y1, AX
	INCL      AX
	JNZ       found
	ADDQ      $32, DX
	CMPQ      DX, CX
	JB        block
	JMP       limit

found:
	TZCNTL AX, AX
	ADDQ   AX, DX

limit:
	CMPQ    DX, CX
	CMOVQHI CX, DX
	MOVQ    DX, ret+32(FP)
	VZEROUPPER
	RET
