//go:build !purego

package vector

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

// HasAVX2 reports whether the processor can run the assembly.
var HasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI1 && cpu.X86.HasBMI2

func classify(c *Classes, text, out []byte, stride int) {
	if HasAVX2 {
		classifyAVX2(c, text, &out[0], stride)
	} else {
		classifyPortable(c, text, out, stride)
	}
}

// charsBulk returns the length of a prefix that is good but for its last character.
func charsBulk(text []byte) int {
	if HasAVX2 {
		return charsAVX2(text, &utf8Tables)
	}
	return 0
}

func special(s string) int {
	if HasAVX2 {
		return specialAVX2(s)
	}
	return specialPortable(s)
}

// AppendPlain appends s up to its first Special byte, and returns how much that is.
func AppendPlain(dst []byte, s string) ([]byte, int) {
	if HasAVX2 && cap(dst)-len(dst) > len(s)+32 {
		if n := copyPlainAVX2(&dst[:cap(dst)][len(dst)], s); n >= 0 {
			return dst[:len(dst)+n], n
		}
	}
	return appendPlainPortable(dst, s)
}

// Quotes returns a bit for each of the first 64 bytes of s that is a single or a double quote.
func Quotes(s string) uint64 {
	if HasAVX2 && mayLoad(s, 64) {
		return quotesAVX2(s)
	}
	return quotesPortable(s)
}

// WordOrApostrophe returns the index of the first apostrophe in s, or of the first blank that word may
// follow, or else the length of s. It looks only at the ends of the word, and only where that would fit.
func WordOrApostrophe(s, word string) int {
	if n := len(s) - len(word); HasAVX2 && n > 0 && mayLoad(s, len(s)+32) {
		if i := wordOrApostropheAVX2(s[:n], word); i < n {
			return i
		}
		return len(s)
	}
	return wordOrApostrophePortable(s, word)
}

// LineEnds counts those of text: each LF, and each CR that no LF follows.
func LineEnds(text []byte) int {
	if bulk := (len(text) - 1) &^ 31; HasAVX2 && bulk > 0 {
		return lineEndsAVX2(text[:bulk]) + lineEndsPortable(text[bulk:])
	}
	return lineEndsPortable(text)
}

// Append appends text up to the first of s, and returns how much that is.
func (s *Stops) Append(dst []byte, text string) ([]byte, int) {
	if HasAVX2 && cap(dst)-len(dst) > len(text)+32 && mayLoad(text, len(text)+32) {
		if n := copyToCandidateAVX2(s, &dst[:cap(dst)][len(dst)], text); n == len(text) || s.has[text[n]] {
			return dst[:len(dst)+n], n
		}
	}
	return s.appendPortable(dst, text)
}

// mayLoad reports whether n bytes from the start of s end in a page that s has a part in.
func mayLoad(s string, n int) bool {
	const page = 4096
	last := uintptr(unsafe.Pointer(unsafe.StringData(s))) + uintptr(len(s)-1)
	return s != "" && n-len(s) < int(page-last%page)
}

//go:noescape
func quotesAVX2(s string) uint64

// wordOrApostropheAVX2 reads past s by the length of word, and 32 bytes more.
//
//go:noescape
func wordOrApostropheAVX2(s, word string) int

// lineEndsAVX2 needs a positive multiple of 32 bytes, and looks at one more.
//
//go:noescape
func lineEndsAVX2(text []byte) int

// copyToCandidateAVX2 stops at the first byte that may be one of s. It may write 32 bytes more than text has.
//
//go:noescape
func copyToCandidateAVX2(s *Stops, dst *byte, text string) int

// copyPlainAVX2 may write 32 bytes more than s has. It returns -1 rather than read from the next page.
//
//go:noescape
func copyPlainAVX2(dst *byte, s string) int

//go:noescape
func classifyAVX2(c *Classes, text []byte, out *byte, stride int)

//go:noescape
func charsAVX2(text []byte, tables *[4][16]byte) int

//go:noescape
func specialAVX2(s string) int

// utf8Tables are the pairFaults, and the controls that XML allows.
var utf8Tables = [4][16]byte{pairFaults[0], pairFaults[1], pairFaults[2], {0: 0xFF, '\t': '\t', '\n': '\n', '\r': '\r'}}
