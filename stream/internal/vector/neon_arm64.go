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

// charTables are what charsNEON looks up.
var charTables = [7][16]byte{
	pairFaults[0], pairFaults[1], pairFaults[2],
	{0xE: twoTails, 0xF: twoTails}, // by high half, the leads that have a third byte
	{0xF: twoTails},                // and those that have a fourth

	// By the whole byte, the controls that XML forbids.
	{1, 1, 1, 1, 1, 1, 1, 1, 1, '\t': 0, '\n': 0, 1, 1, '\r': 0, 1, 1},
	{1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1},
}
