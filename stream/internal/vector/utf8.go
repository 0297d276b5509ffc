//go:build (amd64 || arm64) && !purego

package vector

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

// pairFaults drive the check of Keiser and Lemire ("Validating UTF-8 in less than one instruction
// per byte"). A pair of bytes is wrong if a bit is set for it in all three.
var pairFaults = [3][16]byte{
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
}
