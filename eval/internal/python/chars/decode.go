package chars

// JSON may hold half a surrogate pair, which its reader keeps in the three bytes that UTF-8 would
// have for it. As in Python it is one character. Package utf8 would see three bad bytes.

import (
	"iter"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	surrogateLead = 0xED
	surrogateSize = 3
)

func startsWithSurrogate(s string) bool {
	return len(s) >= surrogateSize && s[0] == surrogateLead && s[1]&0xE0 == 0xA0 && s[2]&0xC0 == 0x80
}

// Decode returns the first character of s and its size.
func Decode(s string) (r rune, size int) {
	if startsWithSurrogate(s) {
		return 0xD000 | rune(s[1]&0x3F)<<6 | rune(s[2]&0x3F), surrogateSize
	}
	return utf8.DecodeRuneInString(s)
}

// Append appends a character.
func Append(dst []byte, r rune) []byte {
	if utf16.IsSurrogate(r) {
		return append(dst, surrogateLead, 0x80|byte(r>>6)&0x3F, 0x80|byte(r)&0x3F)
	}
	return utf8.AppendRune(dst, r)
}

// All yields the characters of s, each after its offset.
func All(s string) iter.Seq2[int, rune] {
	return func(yield func(int, rune) bool) {
		for i := 0; i < len(s); {
			r, size := rune(s[i]), 1
			if r >= utf8.RuneSelf {
				r, size = Decode(s[i:])
			}
			if !yield(i, r) {
				return
			}
			i += size
		}
	}
}

// IndexSurrogate returns the offset of the first half of a surrogate pair in s, or -1.
func IndexSurrogate(s string) int {
	for at := 0; ; at++ {
		i := strings.IndexByte(s[at:], surrogateLead)
		if i < 0 {
			return -1
		}
		if at += i; startsWithSurrogate(s[at:]) {
			return at
		}
	}
}

// Count returns the number of characters in s.
func Count(s string) (n int) {
	for {
		ascii := asciiLen(s)
		if n += ascii; ascii == len(s) {
			return n
		}
		for s = s[ascii:]; s != "" && s[0] >= utf8.RuneSelf; n++ {
			_, size := Decode(s)
			s = s[size:]
		}
	}
}

// Offset returns where character n of s starts, or len(s) if it has no such character.
func Offset(s string, n int64) (i int) {
	if n >= int64(len(s)) {
		return len(s)
	}
	for n > 0 && i < len(s) {
		if s[i] < utf8.RuneSelf {
			ascii := asciiLen(s[i:][:min(n, int64(len(s)-i))])
			i, n = i+ascii, n-int64(ascii)
		} else {
			_, size := Decode(s[i:])
			i, n = i+size, n-1
		}
	}
	return i
}

// MaskSurrogates returns s with U+FFFD for each half of a surrogate pair. That has the same size,
// so a search in the result gives offsets that are right for s.
func MaskSurrogates(s string) string {
	if IndexSurrogate(s) < 0 {
		return s
	}
	masked := []byte(s)
	for i, r := range All(s) {
		if utf16.IsSurrogate(r) {
			copy(masked[i:], string(utf8.RuneError))
		}
	}
	return string(masked)
}

// TrimLeft returns s.lstrip(set).
func TrimLeft(s, set string) string {
	for s != "" {
		_, size := Decode(s)
		if !strings.Contains(set, s[:size]) {
			break
		}
		s = s[size:]
	}
	return s
}

// TrimRight returns s.rstrip(set).
func TrimRight(s, set string) string {
	for s != "" {
		_, size := utf8.DecodeLastRuneInString(s)
		if startsWithSurrogate(s[max(len(s)-surrogateSize, 0):]) {
			size = surrogateSize
		}
		if !strings.Contains(set, s[len(s)-size:]) {
			break
		}
		s = s[:len(s)-size]
	}
	return s
}

// Trim returns s.strip(set).
func Trim(s, set string) string { return TrimRight(TrimLeft(s, set), set) }
