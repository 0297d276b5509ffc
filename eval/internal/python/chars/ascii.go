package chars

import (
	"slices"
	"unicode/utf8"
)

// Most text is ASCII, or has long runs of it. These deal with such a run at once.

// asciiLen returns the length of the ASCII that s begins with.
func asciiLen(s string) int {
	i := 0
	for ; i+8 <= len(s); i += 8 {
		b := s[i : i+8]
		word := uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
			uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
		if word&0x8080808080808080 != 0 {
			break
		}
	}
	for i < len(s) && s[i] < utf8.RuneSelf {
		i++
	}
	return i
}

// appendRecased appends the ASCII that s begins with, with the letters from first on in the other
// case, and returns its length.
func appendRecased(dst []byte, s string, first byte) ([]byte, int) {
	n, start := asciiLen(s), len(dst)
	dst = slices.Grow(dst, n)[:start+n]
	for i, out := 0, dst[start:]; i < len(out); i++ {
		c := s[i]
		if c-first < 26 {
			c ^= 'a' - 'A'
		}
		out[i] = c
	}
	return dst, n
}

// NextWord returns the bounds of the first run of characters in s that are not blank space. If there
// is none, both are the length of s.
func NextWord(s string) (start, end int) {
	for start < len(s) {
		size := spaceLen(s[start:])
		if size == 0 {
			break
		}
		start += size
	}
	for end = start; end < len(s); end++ {
		if c := s[end]; c-'!' >= 0xC2-'!' && spaceLen(s[end:]) > 0 { // between the two, no space begins
			break
		}
	}
	return start, end
}

// spaceLen returns the size of the character that s begins with, if that is blank space.
func spaceLen(s string) int {
	if s[0] == ' ' {
		return 1
	}
	if r, size := utf8.DecodeRuneInString(s); IsSpace(r) {
		return size
	}
	return 0
}
