package spill

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"slices"
	"unsafe"
)

// entry is a key and its value. In a buffer and in a run it is written as the size of the key, the
// size of the value with isPlace as its lowest bit, the key and the value.
type entry struct {
	whole, key, value []byte
	isPlace           bool // value says where the real one is
}

const mostHeader = 2 * binary.MaxVarintLen64

// parse reads the entry that b begins with. It reports false if that is cut off.
func (e *entry) parse(b []byte) bool {
	keySize, n := binary.Uvarint(b)
	valueSize, m := binary.Uvarint(b[n:])
	key := n + m
	value := key + int(keySize)
	end := value + int(valueSize>>1)
	if n == 0 || m == 0 || end > len(b) {
		return false
	}
	e.whole, e.key, e.value, e.isPlace = b[:end], b[key:value], b[value:end], valueSize&1 != 0
	return true
}

// slot is what is moved in sorting. Most comparisons need only its word.
type slot struct {
	word    uint64 // see wordOf
	offset  uint32 // of the entry; it grows with each, and so breaks ties
	keySize uint32
}

const sortSlotSize = int(unsafe.Sizeof(slot{}))

// buffer is one allocation without pointers. Entries fill it from the start, and their slots from the end.
type buffer struct {
	memory []slot
	data   []byte // the entries, in memory
	count  int
	taken  int // of the budget

	done chan struct{} // closed when the work that was last started on it has ended
	err  error
}

func (b *buffer) slots() []slot { return b.memory[len(b.memory)-b.count:] }

func (b *buffer) load() int { return len(b.data) + b.count*sortSlotSize }

func (b *buffer) wait() error {
	if b.done != nil {
		<-b.done
	}
	return b.err
}

// reset empties b. If one long key made it larger than usual, its memory goes too.
func (b *buffer) reset(usual int) {
	if b.data, b.count, b.done = b.data[:0], 0, nil; cap(b.data) > usual+sortSlotSize {
		b.memory, b.data = nil, nil
	}
}

func (b *buffer) grow(size int) {
	memory := make([]slot, (size+sortSlotSize-1)/sortSlotSize)
	data := unsafe.Slice((*byte)(unsafe.Pointer(&memory[0])), len(memory)*sortSlotSize)
	preferHugePages(data)
	copy(memory[len(memory)-b.count:], b.slots())
	b.memory, b.data = memory, append(data[:0], b.data...)
}

// add appends an entry. The memory grows in steps up to the usual size, since most sorts are small.
func (b *buffer) add(key, value []byte, isPlace bool, usual int) {
	if needed := b.load() + mostHeader + len(key) + len(value) + sortSlotSize; needed > cap(b.data) {
		b.grow(max(needed, min(max(8*cap(b.data), leastBuffer), usual)))
	}
	b.count++
	b.memory[len(b.memory)-b.count] = slot{wordOf(key), uint32(len(b.data)), uint32(len(key))}
	valueSize := uint64(len(value)) << 1
	if isPlace {
		valueSize |= 1
	}
	data := binary.AppendUvarint(binary.AppendUvarint(b.data, uint64(len(key))), valueSize)
	b.data = append(append(data, key...), value...)
}

const wordBytes = 7

// wordOf packs the first seven bytes of a key, and then its length up to eight. Words are in the order of
// their keys, and if two are equal, so are the keys, unless goesOn.
func wordOf(key []byte) uint64 {
	if len(key) > wordBytes {
		return binary.BigEndian.Uint64(key)&^0xFF | (wordBytes + 1)
	}
	var padded [8]byte
	copy(padded[:], key)
	return binary.BigEndian.Uint64(padded[:]) | uint64(len(key))
}

func goesOn(word uint64) bool { return byte(word) > wordBytes }

func (b *buffer) key(s slot) []byte {
	rest := b.data[s.offset:]
	for range 2 {
		_, n := binary.Uvarint(rest)
		rest = rest[n:]
	}
	return rest[:s.keySize]
}

func (b *buffer) sort() { b.sortFrom(b.slots(), 0) }

// sortFrom sorts slots whose keys agree before depth, and whose words are taken from there. It sorts by
// word, and then each stretch of equal words by the bytes that follow.
func (b *buffer) sortFrom(slots []slot, depth int) {
	const few, deepest = 4, 32 * wordBytes
	slices.SortFunc(slots, func(x, y slot) int {
		if x.word != y.word {
			return cmp.Compare(x.word, y.word)
		}
		return cmp.Compare(x.offset, y.offset)
	})
	depth += wordBytes
	for len(slots) > 0 {
		n := 1
		for n < len(slots) && slots[n].word == slots[0].word {
			n++
		}
		switch tied := slots[:n]; {
		case n == 1 || !goesOn(tied[0].word):
		case n <= few || depth > deepest:
			slices.SortFunc(tied, func(x, y slot) int {
				return cmp.Or(bytes.Compare(b.key(x)[depth:], b.key(y)[depth:]), cmp.Compare(x.offset, y.offset))
			})
		default:
			for i, s := range tied {
				tied[i].word = wordOf(b.key(s)[depth:])
			}
			b.sortFrom(tied, depth)
		}
		slots = slots[n:]
	}
}

// keepFirst drops all but the n entries that sort first, and returns the last of their keys.
func (b *buffer) keepFirst(n int) (last []byte) {
	b.sort()
	kept := b.slots()[:n]
	last = bytes.Clone(b.key(kept[n-1]))
	slices.SortFunc(kept, func(x, y slot) int { return cmp.Compare(x.offset, y.offset) })
	var e entry
	size := 0
	for i, s := range kept {
		e.parse(b.data[s.offset:])
		kept[i] = slot{wordOf(e.key), uint32(size), s.keySize}
		size += copy(b.data[size:], e.whole)
	}
	b.data, b.count = b.data[:size], n
	copy(b.slots(), kept)
	return last
}

// writeTo writes the entries in the order of their slots.
func (b *buffer) writeTo(w io.Writer) error {
	var e entry
	for _, s := range b.slots() {
		e.parse(b.data[s.offset:])
		if _, err := w.Write(e.whole); err != nil {
			return err
		}
	}
	return nil
}
