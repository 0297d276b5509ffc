package bzip2

import "encoding/binary"

const (
	maxSymbols  = 258 // two digits of a run's length, 255 ranks, and the end of the block
	maxCodeBits = 20
	quickBits   = 10
	groupSize   = 50 // symbols between two choices of a table
	lengthBits  = 5
	lengthMask  = 1<<lengthBits - 1
)

// entry is a symbol above the length of its code. It is zero if there is no such code.
type entry uint16

// huffman is a canonical prefix code.
type huffman struct {
	quick  [1 << quickBits]entry   // by the next bits, for the codes that short
	limit  [maxCodeBits + 1]uint32 // by length: the first code that is too large
	shift  [maxCodeBits + 1]uint32 // by length: from a code to its place in sorted
	sorted [maxSymbols]entry
}

// build takes lengths from 1 to maxCodeBits. If they make no prefix code the table is left empty,
// since a block may carry a table that it never uses.
func (h *huffman) build(lengths []uint8) {
	*h = huffman{}
	var count, next [maxCodeBits + 1]uint32
	for _, n := range lengths {
		count[n]++
	}
	var code, place uint32
	for n := 1; n <= maxCodeBits; n++ {
		next[n], h.shift[n] = code, place-code
		code, place = code+count[n], place+count[n]
		if code > 1<<n {
			clear(h.limit[:])
			return
		}
		h.limit[n], code = code, code<<1
	}
	for symbol, n := range lengths {
		code, e := next[n], entry(symbol<<lengthBits|int(n))
		next[n]++
		h.sorted[code+h.shift[n]] = e
		if n <= quickBits {
			for i := code << (quickBits - n); i < (code+1)<<(quickBits-n); i++ {
				h.quick[i] = e
			}
		}
	}
}

// lookup decodes the code at the top of word.
func (h *huffman) lookup(word uint64) entry {
	if e := h.quick[word>>(64-quickBits)]; e != 0 {
		return e
	}
	for n := quickBits + 1; n <= maxCodeBits; n++ {
		if code := uint32(word >> (64 - n)); code < h.limit[n] {
			return h.sorted[code+h.shift[n]]
		}
	}
	return 0
}

// readGroup fills group, or stops after the symbol end. It returns the count, or 0 if it fails.
func (h *huffman) readGroup(r *bitReader, group *[groupSize]uint16, end uint16) int {
	data := r.Bytes()
	if len(data) < groupSize*maxCodeBits/8+16 {
		return h.readGroupSlowly(r, group, end)
	}
	at, n := r.used, 0
	for n < groupSize {
		word := binary.BigEndian.Uint64(data[at/8:]) << (at % 8)
		for last := at + 57 - maxCodeBits; at <= last && n < groupSize; {
			e := h.lookup(word)
			if e == 0 {
				return 0
			}
			word <<= e & lengthMask
			at += uint(e & lengthMask)
			group[n] = uint16(e >> lengthBits)
			if n++; uint16(e>>lengthBits) == end {
				r.advance(at - r.used)
				return n
			}
		}
	}
	r.advance(at - r.used)
	return n
}

// readGroupSlowly is readGroup near the end of what is at hand.
func (h *huffman) readGroupSlowly(r *bitReader, group *[groupSize]uint16, end uint16) int {
	for n := 0; n < groupSize; {
		e, have := h.lookup(r.peek()), uint(len(r.Bytes()))*8-r.used
		if e == 0 || uint(e&lengthMask) > have {
			if have >= maxCodeBits || !r.need(have+1) {
				return 0
			}
			continue
		}
		r.advance(uint(e & lengthMask))
		group[n] = uint16(e >> lengthBits)
		if n++; group[n-1] == end {
			return n
		}
	}
	return groupSize
}
