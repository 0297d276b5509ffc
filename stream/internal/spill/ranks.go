package spill

import (
	"bytes"
	"encoding/binary"
	"math/bits"
)

// AppendRank appends a number that is not negative, so that keys which begin with one sort by it.
func AppendRank(dst []byte, n int64) []byte {
	var all [8]byte
	binary.BigEndian.PutUint64(all[:], uint64(n))
	size := (bits.Len64(uint64(n)) + 7) / 8
	return append(append(dst, byte(size)), all[8-size:]...)
}

// CutRank returns the number that b begins with, and what follows it.
func CutRank(b []byte) (n int64, rest []byte) {
	end := 1 + int(b[0])
	for _, c := range b[1:end] {
		n = n<<8 | int64(c)
	}
	return n, b[end:]
}

// EachByKey is Each for a caller that needs to know only which entries are the first with their key.
func (s *Sorter) EachByKey(visit func(first bool, value []byte) error) error {
	var previous []byte
	begun := false
	return s.Each(func(key []byte, value Value) error {
		first := !begun || !bytes.Equal(key, previous)
		if begun = true; first {
			previous = append(previous[:0], key...)
		}
		held, err := value.Bytes()
		if err != nil {
			return err
		}
		return visit(first, held)
	})
}
