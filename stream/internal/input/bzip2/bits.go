package bzip2

import (
	"encoding/binary"

	"github.com/talstream/talstream/stream/internal/input/packed"
)

// bitReader reads bits, the highest of each byte first. It waits for no byte that it does not
// need. After an error it returns zeros.
type bitReader struct {
	packed.Buffer
	used uint // bits of the first byte at hand
	err  error
}

// position returns the number of bits that have been read.
func (r *bitReader) position() int64 { return r.Offset()*8 + int64(r.used) }

// advance passes n bits that are at hand.
func (r *bitReader) advance(n uint) {
	n += r.used
	r.Skip(int(n / 8))
	r.used = n % 8
}

// need waits until n bits are at hand.
func (r *bitReader) need(n uint) bool {
	if r.err == nil {
		r.err = r.Need(int(r.used+n+7) / 8)
	}
	return r.err == nil
}

// peek returns the next 57 bits or more in the top of a word, with zeros for those not at hand.
func (r *bitReader) peek() uint64 {
	data := r.Bytes()
	if len(data) < 8 {
		var padded [8]byte
		copy(padded[:], data)
		data = padded[:]
	}
	return binary.BigEndian.Uint64(data) << r.used
}

// read returns the next n bits, up to 57.
func (r *bitReader) read(n uint) uint64 {
	if !r.need(n) {
		return 0
	}
	v := r.peek() >> (64 - n)
	r.advance(n)
	return v
}

// fail returns the error of the input if there is one, since that explains any other.
func (r *bitReader) fail(damage CorruptError) error {
	if r.err != nil {
		return r.err
	}
	return damage
}
