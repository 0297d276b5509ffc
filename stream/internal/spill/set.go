package spill

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
)

// Set is a set of keys in memory, which grows as far as the budget allows. Keys lie in chunks, and an
// open-addressing table holds a word for each. A word only says where to look: keys are always compared.
type Set struct {
	budget *Budget
	seed   maphash.Seed
	chunks [][]byte // each key follows its size
	words  []uint64 // 0, or from the top: 24 bits of the hash, the chunk and 1 in 24, and the offset in 16
	count  int
	taken  int
}

const (
	setChunk   = 1 << 16
	placeBits  = 40
	firstWords = 64
)

// NewSet returns an empty Set. It must be closed.
func NewSet(b *Budget) *Set { return &Set{budget: b, seed: maphash.MakeSeed()} }

func (s *Set) take(n int) bool {
	ok := s.budget.Take(n, ForRecords)
	if ok {
		s.taken += n
	}
	return ok
}

func cutKey(b []byte) (key, rest []byte) {
	size, n := binary.Uvarint(b)
	return b[n:][:size], b[n:][size:]
}

// find returns the word of a key, or the free one where it belongs.
func (s *Set) find(key []byte, hash uint64) *uint64 {
	for i := hash; ; i++ {
		word := &s.words[i&uint64(len(s.words)-1)]
		if *word == 0 {
			return word
		}
		if *word>>placeBits == hash>>placeBits {
			chunk := *word&(1<<placeBits-1)/setChunk - 1
			if other, _ := cutKey(s.chunks[chunk][*word%setChunk:]); bytes.Equal(key, other) {
				return word
			}
		}
	}
}

func setWord(hash uint64, chunk, offset int) uint64 {
	return hash>>placeBits<<placeBits | uint64(chunk+1)*setChunk | uint64(offset)
}

// Add adds a key, and reports whether it is new. If it is new but does not fit, the Set is unchanged.
func (s *Set) Add(key []byte) (isNew, fits bool) {
	hash := maphash.Bytes(s.seed, key)
	if s.count > 0 && *s.find(key, hash) != 0 {
		return false, true
	}
	if s.count >= len(s.words)/4*3 && !s.growTable() {
		return true, false
	}
	last, needed := len(s.chunks)-1, binary.MaxVarintLen64+len(key)
	if last < 0 || len(s.chunks[last])+needed > min(cap(s.chunks[last]), setChunk) {
		size := max(needed, min(s.taken, setChunk)) // small at first, since most sets are
		if last++; last+1 >= 1<<placeBits/setChunk || !s.take(size) {
			return true, false
		}
		s.chunks = append(s.chunks, make([]byte, 0, size))
	}
	*s.find(key, hash) = setWord(hash, last, len(s.chunks[last]))
	s.chunks[last] = append(binary.AppendUvarint(s.chunks[last], uint64(len(key))), key...)
	s.count++
	return true, true
}

func (s *Set) growTable() bool {
	const wordSize = 8
	old, size := len(s.words), max(2*len(s.words), firstWords)
	if !s.take(size * wordSize) {
		return false
	}
	s.words = make([]uint64, size)
	s.budget.Give(old * wordSize)
	s.taken -= old * wordSize
	for i, chunk := range s.chunks {
		for rest := chunk; len(rest) > 0; {
			key, after := cutKey(rest)
			hash := maphash.Bytes(s.seed, key)
			*s.find(key, hash), rest = setWord(hash, i, len(chunk)-len(rest)), after
		}
	}
	return true
}

// MoveTo adds each key to a Sorter, with an empty value, and closes the Set.
func (s *Set) MoveTo(sorter *Sorter) (err error) {
	defer s.Close()
	for _, rest := range s.chunks {
		for len(rest) > 0 && err == nil {
			var key []byte
			key, rest = cutKey(rest)
			err = sorter.Add(key, nil)
		}
	}
	return err
}

// Close gives back the memory. It may be called more than once.
func (s *Set) Close() {
	s.budget.Give(s.taken)
	s.chunks, s.words, s.count, s.taken = nil, nil, 0, 0
}
