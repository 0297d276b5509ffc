package vector

import (
	"encoding/binary"
	"math/bits"

	"github.com/talstream/talstream/stream/internal/borrow"
)

// Stops finds the first of a few bytes in a text, a word at a time.
type Stops struct {
	first, second, below uint64 // in every byte
	has                  [256]bool
}

const everyByte = 0x0101010101010101

// NewStops returns the Stops of two bytes and any control characters.
func NewStops(first, second byte, controls string) *Stops {
	s := &Stops{first: everyByte * uint64(first), second: everyByte * uint64(second)}
	s.has[first], s.has[second] = true, true
	for _, c := range []byte(controls) {
		s.has[c], s.below = true, max(s.below, everyByte*uint64(c+1))
	}
	return s
}

// Has reports whether c is one of them.
func (s *Stops) Has(c byte) bool { return s.has[c] }

// Index returns the index of the first, or the length of the text.
func (s *Stops) Index(text string) int {
	i := 0
	for i+8 <= len(text) {
		word := binary.LittleEndian.Uint64(borrow.Bytes(text[i:]))
		a, b := word^s.first, word^s.second
		// Of the bytes that this marks, only the lowest is sure to be equal or below.
		marks := ((a-everyByte)&^a | (b-everyByte)&^b | (word-s.below)&^word) & (everyByte << 7)
		if marks == 0 {
			i += 8
		} else if i += bits.TrailingZeros64(marks) / 8; s.has[text[i]] {
			return i
		} else {
			i++
		}
	}
	for i < len(text) && !s.has[text[i]] {
		i++
	}
	return i
}
