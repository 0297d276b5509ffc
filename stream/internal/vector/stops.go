package vector

import (
	"encoding/binary"
	"math/bits"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// Stops finds the first of a few bytes in a text.
type Stops struct {
	first, second, below uint64 // in every byte
	has                  [256]bool
}

// NewStops returns the Stops of two bytes and any control characters.
func NewStops(first, second byte, controls string) *Stops {
	s := &Stops{first: ones * uint64(first), second: ones * uint64(second)}
	s.has[first], s.has[second] = true, true
	for _, c := range []byte(controls) {
		s.has[c], s.below = true, max(s.below, ones*uint64(c+1))
	}
	return s
}

// Index returns the index of the first, or the length of the text.
func (s *Stops) Index(text string) int {
	for i := 0; ; i++ {
		if i += s.candidate(text[i:]); i == len(text) || s.has[text[i]] {
			return i
		}
	}
}

func (s *Stops) appendPortable(dst []byte, text string) ([]byte, int) {
	n := s.Index(text)
	return append(dst, text[:n]...), n
}

// candidate returns the index of the first byte that may be one of s, or the length of text.
func (s *Stops) candidate(text string) int {
	i := 0
	for ; i+8 <= len(text); i += 8 {
		word := binary.LittleEndian.Uint64(borrow.Bytes(text[i:]))
		a, b := word^s.first, word^s.second
		// Of the bytes that this marks, only the lowest is sure to be equal or below.
		if marks := ((a-ones)&^a | (b-ones)&^b | (word-s.below)&^word) & highs; marks != 0 {
			return i + bits.TrailingZeros64(marks)/8
		}
	}
	for i < len(text) && !s.has[text[i]] {
		i++
	}
	return i
}
