package bzip2

import (
	"hash/crc32"
	"math/bits"
)

const everyByte = 0x0101010101010101

// expander reads the text of a block, in which four equal bytes are followed by a count of more.
type expander struct {
	text    []byte
	literal int // bytes at the start of text that stand for themselves
	counted bool
	last    byte
	repeats int // of last, still to be written
}

// read returns less than len(p) only at the end of the text.
func (e *expander) read(p []byte) (n int) {
	for n < len(p) {
		switch {
		case e.repeats > 0:
			run := p[n:min(n+e.repeats, len(p))]
			for i := range run {
				run[i] = e.last
			}
			n, e.repeats = n+len(run), e.repeats-len(run)
		case len(e.text) == 0:
			return n
		case e.literal > 0:
			k := copy(p[n:], e.text[:e.literal])
			n, e.literal, e.last, e.text = n+k, e.literal-k, e.text[k-1], e.text[k:]
		case e.counted:
			e.repeats, e.text, e.counted = int(e.text[0]), e.text[1:], false
		default:
			e.literal, e.counted = untilCount(e.text), true
		}
	}
	return n
}

// untilCount returns the offset after the first four equal bytes, or else the length of text.
func untilCount(text []byte) int {
	i := 0
	for ; i+9 <= len(text); i += 6 {
		nine := text[i : i+9]
		x := le.Uint64(nine) ^ le.Uint64(nine[1:])
		x |= x>>8 | x>>16 // each of the first six bytes is zero if a run starts there
		if zeros := (x - everyByte) &^ x & 0x8080_8080_8080; zeros != 0 {
			return i + bits.TrailingZeros64(zeros)/8 + 4
		}
	}
	for ; i+4 <= len(text); i++ {
		if c := text[i]; c == text[i+1] && c == text[i+2] && c == text[i+3] {
			return i + 4
		}
	}
	return len(text)
}

// checksum returns the CRC of the expanded text. It is the mirror image of the usual CRC-32, for
// which processors have instructions, so the bits of each byte are reversed on the way.
func checksum(text, scratch []byte) uint32 {
	scratch = scratch[:16<<10]
	var sum uint32
	for e := (expander{text: text}); ; {
		n := e.read(scratch)
		if n == 0 {
			return bits.Reverse32(sum)
		}
		for i := 0; i < n; i += 8 {
			word := scratch[i : i+8]
			le.PutUint64(word, bits.ReverseBytes64(bits.Reverse64(le.Uint64(word))))
		}
		sum = crc32.Update(sum, crc32.IEEETable, scratch[:n])
	}
}
