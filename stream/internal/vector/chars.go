package vector

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"

	"github.com/talstream/talstream/stream/internal/borrow"
)

const (
	ones  = 0x0101010101010101
	highs = 0x8080808080808080
)

// Chars returns the length of the longest prefix of text that is UTF-8 for characters that XML allows.
func Chars(text []byte) int {
	n := charsBulk(text)
	// The last character that the bulk check saw may be incomplete.
	for back := 0; n > 0 && back < utf8.UTFMax; back++ {
		if n--; utf8.RuneStart(text[n]) {
			break
		}
	}
	return n + charsPortable(text[n:])
}

func charsPortable(text []byte) int {
	i := 0
	for i < len(text) {
		for ; i+8 <= len(text); i += 8 {
			w := binary.LittleEndian.Uint64(text[i:])
			// Line feeds are too common to stop at. Each sum sets the high bit of the bytes that pass its test.
			low := w &^ highs
			odd := (w | ^(low+(0x80-' ')*ones)&((low^'\n'*ones)+0x7F*ones)) & highs
			if odd != 0 {
				i += bits.TrailingZeros64(odd) / 8
				break
			}
		}
		for i < len(text) {
			c := text[i]
			if c < utf8.RuneSelf {
				if c < ' ' && c != '\n' && c != '\t' && c != '\r' {
					return i
				}
				i++
				break
			}
			r, size := utf8.DecodeRune(text[i:])
			if size == 1 || r == 0xFFFE || r == 0xFFFF {
				return i
			}
			i += size
		}
	}
	return i
}

// Special returns the index of the first byte of s that may need escaping in XML, or len(s). Those
// are the controls, the four characters <>&" and 0xED and 0xEF, which begin the forbidden
// characters beyond ASCII.
func Special(s string) int { return special(s) }

func appendPlainPortable(dst []byte, s string) ([]byte, int) {
	n := specialPortable(s)
	return append(dst, s[:n]...), n
}

// IsSpecial reports whether Special stops at c.
func IsSpecial(c byte) bool { return isSpecial[c] }

var isSpecial = func() (table [256]bool) {
	for c := range table {
		table[c] = c < ' ' || c == '<' || c == '>' || c == '&' || c == '"' || c == 0xED || c == 0xEF
	}
	return table
}()

func specialPortable(s string) int {
	i := 0
	for ; i+8 <= len(s); i += 8 {
		w := binary.LittleEndian.Uint64(borrow.Bytes(s[i:]))
		// Pairs that differ in one bit share a test. Only the lowest byte flagged is sure to be right.
		angle, mark, lead := (w|2*ones)^'>'*ones, (w|4*ones)^'&'*ones, (w|2*ones)^0xEF*ones
		found := ((w-' '*ones)&^w | (angle-ones)&^angle | (mark-ones)&^mark | (lead-ones)&^lead) & highs
		if found != 0 {
			return i + bits.TrailingZeros64(found)/8
		}
	}
	for i < len(s) && !isSpecial[s[i]] {
		i++
	}
	return i
}
