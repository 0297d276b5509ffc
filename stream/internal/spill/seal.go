package spill

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"slices"

	"github.com/talstream/talstream/stream/internal/spool"
)

// Seal builds the table. Nothing may be added after it.
func (x *Index) Seal() error {
	defer x.pending.Close()
	x.parts = make([]part, 1+x.count/partEntries)
	piles := piles{spool: spool.Spool{Dir: x.budget.dir}, piles: make([]pile, len(x.parts))}
	defer piles.spool.Close()
	err := eachPending(x.pending.Reader(), func(pending []byte) error {
		number, _ := x.locate(binary.LittleEndian.Uint64(pending))
		return piles.add(number, pending)
	})
	var spare []byte
	for i := 0; i < len(x.parts) && err == nil; i++ {
		p := &x.parts[i]
		p.size, p.first = piles.piles[i].count*5/4+1, x.slots
		x.slots += p.size
		stays := x.budget.Take(p.size*slotSize, ForTables)
		if stays {
			p.slots = make([]byte, p.size*slotSize)
		} else {
			spare = append(spare[:0], make([]byte, p.size*slotSize)...)
			p.slots = spare
		}
		err = eachPending(piles.reader(i), func(pending []byte) error { return x.insert(p, pending) })
		if !stays {
			if p.slots, p.offset = nil, x.onDisk.Size(); err == nil {
				_, err = x.onDisk.Write(spare)
			}
		}
	}
	return err
}

func eachPending(r io.Reader, visit func(pending []byte) error) error {
	buffer := make([]byte, 1024*pendingSize)
	for {
		n, err := io.ReadFull(r, buffer)
		for pending := range slices.Chunk(buffer[:n], pendingSize) {
			if err := visit(pending); err != nil {
				return err
			}
		}
		if err == io.EOF || err == io.ErrUnexpectedEOF {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// insert puts an entry in a part that is in memory, or notes that its key is repeated.
func (x *Index) insert(p *part, pending []byte) error {
	hash, offset := binary.LittleEndian.Uint64(pending), binary.LittleEndian.Uint64(pending[8:])
	_, rest := x.locate(hash)
	for i := p.home(rest); ; i++ {
		if i == p.size {
			i = 0
		}
		slot := binary.LittleEndian.Uint64(p.slots[i*slotSize:])
		switch {
		case slot == 0:
			slot = (offset+1)<<offsetShift | tagOf(hash)
		case tagOf(slot) != tagOf(hash):
			continue
		default:
			earlier, _, _, err := x.entry(int64(slot>>offsetShift) - 1)
			key, _, _, err2 := x.entry(int64(offset))
			if err := cmp.Or(err, err2); err != nil {
				return err
			}
			if !bytes.Equal(earlier, key) {
				continue
			}
			slot, x.repeats = slot|repeatedBit, true
		}
		binary.LittleEndian.PutUint64(p.slots[i*slotSize:], slot)
		return nil
	}
}

// piles sorts the pending entries by part, keeping their order, in one spool.
type piles struct {
	spool spool.Spool
	piles []pile
}

type pile struct {
	blocks []int64 // the offsets of those that are full
	last   []byte
	count  int
}

const pileBlock = 256 * pendingSize

func (p *piles) add(number int, pending []byte) (err error) {
	pile := &p.piles[number]
	pile.count++
	if pile.last = append(pile.last, pending...); len(pile.last) == pileBlock {
		pile.blocks = append(pile.blocks, p.spool.Size())
		_, err = p.spool.Write(pile.last)
		pile.last = pile.last[:0]
	}
	return err
}

func (p *piles) reader(number int) io.Reader {
	var blocks []io.Reader
	for _, offset := range p.piles[number].blocks {
		blocks = append(blocks, io.NewSectionReader(&p.spool, offset, pileBlock))
	}
	return io.MultiReader(append(blocks, bytes.NewReader(p.piles[number].last))...)
}
