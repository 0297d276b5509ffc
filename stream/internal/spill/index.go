package spill

import (
	"encoding/binary"
	"errors"
	"hash/maphash"
	"math/bits"
	"sync"

	"github.com/talstream/talstream/stream/internal/spool"
)

// Index maps keys to values, of any number and size. It is filled by Add, then sealed, and then
// any number of goroutines may Find in it.
//
// Keys and values go to a Log as they come. The table holds one word for each key, with bits of its
// hash and its offset in the log, so the collector has nothing to look at. A word only says where
// to look: keys are always compared. The table is built in parts, each of which fits in memory, and
// stays there if the budget allows.
type Index struct {
	budget *Budget
	seed   maphash.Seed
	log    *Log
	count  int
	header []byte

	pending spool.Spool // a hash and an offset for each Add, until Seal
	parts   []part
	slots   int         // in all parts
	onDisk  spool.Spool // the parts that did not get memory
	repeats bool        // some key was added more than once

	// Keys are often asked for in the order in which they were added. Then the next entry saves a look
	// at the table, which would miss the processor's cache. This has, for each thread, where the last one
	// that it found ends, as an *int64 that is negative unless that followed the one before.
	lastEnds sync.Pool
}

// part is an open-addressing table with linear probing.
type part struct {
	slots  []byte // nil if it is on disk
	size   int    // in slots
	first  int    // the number of slots in the parts before it
	offset int64  // on disk
}

// A slot is 0 if it is free. Otherwise it has the offset of an entry and 1, a flag, and a tag from its hash.
const (
	slotSize    = 8
	tagBits     = 23
	repeatedBit = 1 << tagBits
	offsetShift = tagBits + 1

	pendingSize = 16
	partEntries = 128 << 10
)

var errTooLarge = errors.New("an index cannot hold more than 1 TiB")

// NewIndex returns an empty Index. It must be closed.
func NewIndex(b *Budget) *Index {
	x := &Index{budget: b, seed: maphash.MakeSeed(), log: NewLog(b)}
	x.pending.Dir, x.onDisk.Dir, x.lastEnds.New = b.dir, b.dir, func() any { return new(int64) }
	return x
}

// Add adds a value, given in two pieces. Of equal keys, the first is the one that is found.
func (x *Index) Add(key string, head, rest []byte) error {
	offset := x.log.Size()
	if offset+1 >= 1<<(64-offsetShift) {
		return errTooLarge
	}
	x.count++
	b := binary.LittleEndian.AppendUint64(x.header[:0], maphash.String(x.seed, key))
	b = binary.LittleEndian.AppendUint64(b, uint64(offset))
	b = binary.AppendUvarint(binary.AppendUvarint(b, uint64(len(key))), uint64(len(head)+len(rest)))
	x.header = append(append(b, key...), head...)
	_, err := x.pending.Write(x.header[:pendingSize])
	if err == nil {
		_, err = x.log.Write(x.header[pendingSize:])
	}
	if err == nil {
		_, err = x.log.Write(rest)
	}
	return err
}

// Size returns the number of bytes in the keys and values, and the number of slots.
func (x *Index) Size() (bytes int64, slots int) { return x.log.Size(), x.slots }

// entry reads the key and the value at an offset of the log, and returns where they end.
func (x *Index) entry(offset int64) (key, value []byte, end int64, err error) {
	const guess = 2*binary.MaxVarintLen64 + 12
	b, err := x.log.Bytes(offset, guess+int(x.log.Size()/int64(x.count))*5/4)
	if err != nil {
		return nil, nil, 0, err
	}
	keySize, n := binary.Uvarint(b)
	valueSize, m := binary.Uvarint(b[n:])
	start, size := n+m, int(keySize+valueSize)
	if b = b[start:]; len(b) < size {
		if b, err = x.log.Bytes(offset+int64(start), size); err != nil {
			return nil, nil, 0, err
		}
	}
	return b[:keySize], b[keySize:size:size], offset + int64(start+size), nil
}

// locate returns the part that a hash belongs to. The bits that choose it, the slot in it and the tag hardly overlap.
func (x *Index) locate(hash uint64) (part int, rest uint64) {
	hi, lo := bits.Mul64(hash, uint64(len(x.parts)))
	return int(hi), lo
}

func (p *part) home(rest uint64) int {
	hi, _ := bits.Mul64(rest, uint64(p.size))
	return int(hi)
}

func tagOf(hash uint64) uint64 { return hash & (repeatedBit - 1) }

// Found is the result of a search.
type Found struct {
	Value    []byte // it must not be changed, and stays valid
	Slot     int    // a number that only this key has, below the number of slots
	Repeated bool   // the key was added more than once
}

// FindNext is the short cut of Find for a key that was added after the last one found. It gives no Slot.
func (x *Index) FindNext(key string) (value []byte, ok bool) {
	last := x.lastEnds.Get().(*int64)
	defer x.lastEnds.Put(last)
	if *last <= 0 || *last == x.log.Size() || x.repeats {
		return nil, false
	}
	other, value, end, err := x.entry(*last)
	if err != nil || string(other) != key {
		return nil, false // Find will meet the error
	}
	*last = end
	return value, true
}

// Find looks for a key.
func (x *Index) Find(key string) (_ Found, ok bool, _ error) {
	hash := maphash.String(x.seed, key)
	number, rest := x.locate(hash)
	p := &x.parts[number]
	var slots []byte // from i on
	for i := p.home(rest); ; i, slots = i+1, slots[slotSize:] {
		if len(slots) == 0 {
			var err error
			i %= p.size
			if slots, err = x.slotsFrom(p, i); err != nil {
				return Found{}, false, err
			}
		}
		slot := binary.LittleEndian.Uint64(slots)
		if slot == 0 {
			return Found{}, false, nil
		}
		if tagOf(slot) == tagOf(hash) {
			offset := int64(slot>>offsetShift) - 1
			if other, value, end, err := x.entry(offset); err != nil || string(other) == key {
				last := x.lastEnds.Get().(*int64)
				if offset != max(*last, -*last) {
					end = -end
				}
				*last = end
				x.lastEnds.Put(last)
				return Found{value, p.first + i, slot&repeatedBit != 0}, err == nil, err
			}
		}
	}
}

func (x *Index) slotsFrom(p *part, i int) ([]byte, error) {
	if p.slots != nil {
		return p.slots[i*slotSize:], nil
	}
	const atOnce = 32
	slots := make([]byte, min(atOnce, p.size-i)*slotSize)
	_, err := x.onDisk.ReadAt(slots, p.offset+int64(i)*slotSize)
	return slots, err
}

// Close gives back the memory and the disk space.
func (x *Index) Close() {
	for _, p := range x.parts {
		x.budget.Give(len(p.slots))
	}
	x.parts = nil
	x.log.Close()
	x.pending.Close()
	x.onDisk.Close()
}
