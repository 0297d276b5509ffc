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

// candidate returns the index of the first byte that may be one of s, or the length of text.
func (s *Stops) candidate(text string) int {
	if HasAVX2 && mayLoad(text, len(text)+32) {
		return candidateAVX2(s, text)
	}
	return s.candidatePortable(text)
}

// mayLoad reports whether n bytes from the start of s end in a page that s has a part in.
func mayLoad(s string, n int) bool {
	const page = 4096
	last := uintptr(unsafe.Pointer(unsafe.StringData(s))) + uintptr(len(s)-1)
	return s != "" && n-len(s) < int(page-last%page)
}

//go:noescape
func quotesAVX2(s string) uint64

//go:noescape
func candidateAVX2(s *Stops, text string) int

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
