package chars

import (
	"encoding/binary"
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"
)

// Most text is ASCII, or has long runs of it. These deal with such a run at once.

const (
	ones  = 0x0101010101010101
	highs = ones << 7
)

// word returns the first eight bytes of s, lowest first.
func word(s string) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 |
		uint64(s[4])<<32 | uint64(s[5])<<40 | uint64(s[6])<<48 | uint64(s[7])<<56
}

// atLeast has the high bit of each byte of an ASCII word that is c or more.
func atLeast(w uint64, c byte) uint64 { return (w + (0x80-uint64(c))*ones) & highs }

// asciiLen returns the length of the ASCII that s begins with.
func asciiLen(s string) int {
	i := 0
	for i+8 <= len(s) && word(s[i:])&highs == 0 {
		i += 8
	}
	for i < len(s) && s[i] < utf8.RuneSelf {
		i++
	}
	return i
}

// appendRecased appends the ASCII that s begins with, with the letters from first on in the other
// case, and returns its length.
func appendRecased(dst []byte, s string, first byte) ([]byte, int) {
	dst = slices.Grow(dst, len(s))
	out, i := dst[len(dst):][:len(s)], 0
	recase := func(at int) bool {
		w := word(s[at:])
		binary.LittleEndian.PutUint64(out[at:], w^(atLeast(w, first)&^atLeast(w, first+26))>>2)
		return w&highs == 0
	}
	for i+8 <= len(s) && recase(i) {
		i += 8
	}
	if i+8 > len(s) && i > 0 && word(s[len(s)-8:])&highs == 0 && recase(len(s)-8) {
		i = len(s)
	}
	for ; i < len(s) && s[i] < utf8.RuneSelf; i++ {
		if out[i] = s[i]; s[i]-first < 26 {
			out[i] ^= 'a' - 'A'
		}
	}
	return dst[:len(dst)+i], i
}

// AppendReplaced appends s with one ASCII character in the place of another.
func AppendReplaced(dst []byte, s string, old, replacement byte) []byte {
	dst = append(dst, s...)
	out := dst[len(dst)-len(s):]
	replace := func(at int) {
		w := word(s[at:])
		other := w ^ uint64(old)*ones
		found := ^(other&^highs + 0x7F*ones | other) & highs
		binary.LittleEndian.PutUint64(out[at:], w^found>>7*uint64(old^replacement))
	}
	if len(s) >= 8 {
		for i := 0; i < len(s); i += 8 {
			replace(min(i, len(s)-8))
		}
		return dst
	}
	for i, c := range out {
		if c == old {
			out[i] = replacement
		}
	}
	return dst
}

// mayBeBlank reports whether a byte may be a part of blank space.
func mayBeBlank(c byte) bool { return c-'!' >= utf8.RuneSelf-'!' }

// TrimLeftBlanks returns s.lstrip().
func TrimLeftBlanks(s string) string {
	if s == "" || !mayBeBlank(s[0]) {
		return s
	}
	return strings.TrimLeftFunc(s, IsSpace)
}

// TrimRightBlanks returns s.rstrip().
func TrimRightBlanks(s string) string {
	if s == "" || !mayBeBlank(s[len(s)-1]) {
		return s
	}
	return strings.TrimRightFunc(s, IsSpace)
}

// TrimBlanks returns s.strip().
func TrimBlanks(s string) string { return TrimRightBlanks(TrimLeftBlanks(s)) }

// AppendWords appends separator.join(s.split()), but stops once dst is longer than limit.
func AppendWords(dst []byte, s, separator string, limit int) []byte {
	for first := true; len(dst) <= limit; first = false {
		start, end := NextWord(s)
		if start == end {
			break
		}
		if separator == " " {
			end = max(end, start+strings.LastIndexByte(s[start:][:tidyLen(s[start:])], ' '))
		}
		if !first {
			dst = append(dst, separator...)
		}
		dst, s = append(dst, s[start:end]...), s[end:]
	}
	return dst
}

// tidyLen returns the length of a prefix of s that is ASCII, and has no blank space but single spaces.
func tidyLen(s string) int {
	i := 0
	for ; i+9 <= len(s); i += 8 {
		w, next := word(s[i:]), word(s[i+1:])
		if (w|next)&highs != 0 || atLeast(w, ' ')&(atLeast(w, '!')|atLeast(next, '!')) != highs {
			break
		}
	}
	return i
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
	for end = start; end+8 <= len(s); end += 8 {
		w := word(s[end:])
		if odd := (w | ^atLeast(w&^highs, '!')) & highs; odd != 0 {
			end += bits.TrailingZeros64(odd) / 8
			break
		}
	}
	for ; end < len(s); end++ {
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
