//go:build !purego

package vector

// Every arm64 processor that Go runs on has NEON, so nothing here asks for it.

func classify(c *Classes, text, out []byte, stride int) { classifyNEON(c, text, &out[0], stride) }

// charsBulk returns the length of a prefix that is good but for its last character.
func charsBulk(text []byte) int { return charsNEON(text, &charTables) }

func special(s string) int { return specialNEON(s) }

// AppendPlain appends s up to its first Special byte, and returns how much that is.
func AppendPlain(dst []byte, s string) ([]byte, int) {
	if cap(dst)-len(dst) >= max(len(s), 16) {
		if n := copyPlainNEON(&dst[:cap(dst)][len(dst)], s); n >= 0 {
			return dst[:len(dst)+n], n
		}
	}
	return appendPlainPortable(dst, s)
}

// copyPlainNEON may write as many bytes as s has, or 16 if that is more. It returns -1 rather than
// read from the next page.
//
//go:noescape
func copyPlainNEON(dst *byte, s string) int

// classifyNEON needs a positive multiple of 64 bytes.
//
//go:noescape
func classifyNEON(c *Classes, text []byte, out *byte, stride int)

//go:noescape
func charsNEON(text []byte, tables *[7][16]byte) int

//go:noescape
func specialNEON(s string) int

// The ways in which a pair of bytes can be wrong.
const (
	cutShort  = 1 << iota // a lead, then no continuation
	stray                 // ASCII, then a continuation
	overlong2             // C0 or C1
	overlong3             // E0, then 80 to 9F
	surrogate             // ED, then A0 to BF
	tooHigh               // F4 or more, then 90 to BF
	bad80                 // F0, or F5 or more, then 80 to 8F
	twoTails              // two continuations: right only where a third or fourth byte is due

	anyLow  = cutShort | stray | twoTails
	anyTail = stray | overlong2 | twoTails
	pastF4  = anyLow | tooHigh | bad80
)

// charTables drive the check of Keiser and Lemire ("Validating UTF-8 in less than one instruction
// per byte"). A pair of bytes is wrong if a bit is set for it in all of the first three.
var charTables = [7][16]byte{
	{ // by the high half of the first byte
		stray, stray, stray, stray, stray, stray, stray, stray,
		twoTails, twoTails, twoTails, twoTails,
		0xC: cutShort | overlong2,
		0xD: cutShort,
		0xE: cutShort | overlong3 | surrogate,
		0xF: cutShort | tooHigh | bad80,
	},
	{ // by its low half
		anyLow | overlong2 | overlong3 | bad80, anyLow | overlong2, anyLow, anyLow,
		anyLow | tooHigh, pastF4, pastF4, pastF4,
		pastF4, pastF4, pastF4, pastF4,
		pastF4, pastF4 | surrogate, pastF4, pastF4,
	},
	{ // by the high half of the second byte
		cutShort, cutShort, cutShort, cutShort, cutShort, cutShort, cutShort, cutShort,
		0x8: anyTail | overlong3 | bad80,
		0x9: anyTail | overlong3 | tooHigh,
		0xA: anyTail | surrogate | tooHigh,
		0xB: anyTail | surrogate | tooHigh,
		cutShort, cutShort, cutShort, cutShort,
	},
	{0xE: twoTails, 0xF: twoTails}, // by high half, the leads that have a third byte
	{0xF: twoTails},                // and those that have a fourth

	// By the whole byte, the controls that XML forbids.
	{1, 1, 1, 1, 1, 1, 1, 1, 1, '\t': 0, '\n': 0, 1, 1, '\r': 0, 1, 1},
	{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
}
