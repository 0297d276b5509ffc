// Package vector looks at many bytes at once: with AVX2 on amd64 where the processor has it, with
// NEON on arm64, and with a portable twin elsewhere and under the purego build tag. The assembly may
// read beyond the ends of a string, but never from a page that holds none of it.
package vector

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// Classes is three sets of bytes at which a scanner wants to stop.
type Classes struct {
	// The assembly reads these two fields by offset.
	rows   [3][16]byte // bit h of rows[set][l] is set if ASCII byte h<<4|l differs from the bytes above 0x7F
	invert [3]uint32   // all ones if the bytes above 0x7F are outside the set

	spread [256]uint32 // bit 8*set is set if the byte is in the set
}

// NewClasses prepares three sets. Each must hold all bytes above 0x7F or none of them.
func NewClasses(sets [3]func(byte) bool) *Classes {
	c := new(Classes)
	for s, has := range sets {
		if !has(0x80) {
			c.invert[s] = ^uint32(0)
		}
		for b := range 256 {
			if has(byte(b)) {
				c.spread[b] |= 1 << (8 * s)
			}
			if has(byte(b)) != has(0x80) {
				c.rows[s][b&15] |= 1 << (b >> 4)
			}
		}
	}
	return c
}

// Bitmaps has one bit for each byte of a text in each of three sets. Bits past the end are set,
// so every search stops.
type Bitmaps struct {
	memory []byte
	Planes [3]Plane
}

// guard is the number of bytes of set bits behind each plane.
const guard = 32

var allSet = [guard - 1]byte(bytes.Repeat([]byte{0xFF}, guard-1))

// Classify brings the bitmaps up to date for text, of which the first done bytes are as they were
// in the last call. The text must have 64 bytes of spare capacity.
func (m *Bitmaps) Classify(c *Classes, text []byte, done int) {
	stride := len(m.memory) / 3
	if need := cap(text)/8 + guard; stride < need || stride > 4*need {
		stride, done = need, 0
		m.memory = make([]byte, 3*stride)
		for s := range m.Planes {
			m.Planes[s].bits = unsafe.Pointer(&m.memory[s*stride])
		}
	}
	from, to := done&^63, (len(text)+63)&^63
	if from < to {
		classify(c, text[from:to], m.memory[from/8:], stride)
	}
	for s := range m.Planes {
		tail := m.memory[s*stride+len(text)/8:][:guard]
		tail[0] |= 0xFF << (len(text) % 8)
		*(*[guard - 1]byte)(tail[1:]) = allSet
	}
}

// classifyPortable gathers eight bytes' bits for all three sets in one word.
func classifyPortable(c *Classes, text, out []byte, stride int) {
	n := len(text) / 8
	first, second, third := out[:n], out[stride:][:n], out[2*stride:][:n]
	for i := range n {
		b, t := (*[8]byte)(text[8*i:]), &c.spread
		w := t[b[0]] | t[b[1]]<<1 | t[b[2]]<<2 | t[b[3]]<<3 | t[b[4]]<<4 | t[b[5]]<<5 | t[b[6]]<<6 | t[b[7]]<<7
		first[i], second[i], third[i] = byte(w), byte(w>>8), byte(w>>16)
	}
}

// Plane is the bitmap of one set. Its methods check no bounds: i may be at most 64 past the text.
type Plane struct{ bits unsafe.Pointer }

// reach is how far one load is sure to see.
const reach = 56

// Next returns the position of the first byte of the set at or after i.
func (p Plane) Next(i int) int {
	for {
		if w := binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p.bits, i>>3))[:]) >> (i & 7); w != 0 {
			return i + bits.TrailingZeros64(w)
		}
		i += reach
	}
}

// Second returns the position of the second byte of the set at or after i.
func (p Plane) Second(i int) int {
	w := binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(p.bits, i>>3))[:]) >> (i & 7)
	if rest := w & (w - 1); rest != 0 {
		return i + bits.TrailingZeros64(rest)
	}
	return p.Next(p.Next(i) + 1)
}

// Bytes loads from a buffer without checking bounds. It is for the few loops that run once per
// token, over a window whose padding they stay within.
type Bytes struct{ first unsafe.Pointer }

// BytesOf returns the Bytes of b.
func BytesOf(b []byte) Bytes { return Bytes{unsafe.Pointer(unsafe.SliceData(b))} }

// At returns byte i.
func (b Bytes) At(i int) byte { return *(*byte)(unsafe.Add(b.first, i)) }

// Word returns the eight bytes from i on, lowest first.
func (b Bytes) Word(i int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(b.first, i))[:])
}

// Low keeps the first n bytes of a word, or all for n of eight or more.
func Low(word uint64, n int) uint64 { return word & lowMasks[min(uint(n), 8)] }

var lowMasks = [9]uint64{0, 1<<8 - 1, 1<<16 - 1, 1<<24 - 1, 1<<32 - 1, 1<<40 - 1, 1<<48 - 1, 1<<56 - 1, 1<<64 - 1}
