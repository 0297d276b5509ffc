package bzip2

import "encoding/binary"

const (
	levelSize    = 100_000
	maxBlockSize = 9 * levelSize
	maxTables    = 6
	overshoot    = 16 // bytes that may be written past the end of a run
)

const (
	errHeader   = CorruptError("the header of a block is wrong")
	errCode     = CorruptError("a block has a code that means nothing")
	errTooLong  = CorruptError("a block is too long")
	errChecksum = CorruptError("the checksum of a block is wrong")
)

var le = binary.LittleEndian

// block is a decoded block whose checksum is right. Its runs are not yet expanded, since that
// could make it fifty times as large.
type block struct {
	text []byte
	sum  uint32
}

// decoder is the memory that it takes to decode one block at a time.
type decoder struct {
	tables    [maxTables]huffman
	selectors []uint8   // the table for each group of symbols
	recent    [256]byte // the bytes in use, the latest first
	counts    [256]uint32
	column    []byte // the last column of the sorted rotations
	inverter  inverter
}

// decode reads a block of up to limit bytes from just after its magic, and reuses the memory of b.
func (d *decoder) decode(r *bitReader, limit int, b *block) error {
	b.sum = uint32(r.read(32))
	if r.read(1) != 0 {
		return CorruptError("a block is randomised, as only bzip2 before 0.9.5 did")
	}
	origin := int(r.read(24))
	symbols := d.readAlphabet(r) + 2
	if symbols == 2 || !d.readTables(r, symbols) || r.err != nil {
		return r.fail(errHeader)
	}
	if len(d.column) < limit+overshoot {
		d.column = make([]byte, limit+overshoot)
	}
	size, err := d.readColumn(r, uint16(symbols-1), limit)
	if err != nil {
		return err
	}
	if origin >= size {
		return errHeader
	}
	b.text = resize(b.text, size)
	d.inverter.invert(b.text, d.column[:size], &d.counts, uint32(origin))
	if checksum(b.text, d.column) != b.sum {
		return errChecksum
	}
	return nil
}

// resize returns size items with any content. Blocks of nearly one size get the same capacity.
func resize[T byte | uint32](s []T, size int) []T {
	if cap(s) < size {
		s = make([]T, min(2*size, maxBlockSize))
	}
	return s[:size]
}

// readAlphabet returns the number of different bytes in the block.
func (d *decoder) readAlphabet(r *bitReader) (n int) {
	rows := r.read(16)
	for row := range 16 {
		if rows>>(15-row)&1 == 0 {
			continue
		}
		cells := r.read(16)
		for cell := range 16 {
			if cells>>(15-cell)&1 != 0 {
				d.recent[n] = byte(row<<4 | cell)
				n++
			}
		}
	}
	return n
}

func (d *decoder) readTables(r *bitReader, symbols int) bool {
	tables, groups := int(r.read(3)), r.read(15)
	if tables < 2 || tables > maxTables || groups == 0 {
		return false
	}
	order := [maxTables]uint8{0, 1, 2, 3, 4, 5}
	d.selectors = d.selectors[:0]
	for range groups {
		rank := 0
		for r.read(1) != 0 {
			if rank++; rank == tables {
				return false
			}
			order[0], order[rank] = order[rank], order[0]
		}
		d.selectors = append(d.selectors, order[0])
	}
	var lengths [maxSymbols]uint8
	for t := range tables {
		n := int(r.read(5))
		for s := range symbols {
			for n >= 1 && n <= maxCodeBits && r.read(1) != 0 {
				n += 1 - 2*int(r.read(1))
			}
			if n < 1 || n > maxCodeBits {
				return false
			}
			lengths[s] = uint8(n)
		}
		d.tables[t].build(lengths[:symbols])
	}
	return true
}

// readColumn decodes symbols up to end into column and counts, and returns the size of the column.
// Symbols 0 and 1 are digits of a run of the latest byte; any other is one more than a rank in recent.
func (d *decoder) readColumn(r *bitReader, end uint16, limit int) (int, error) {
	clear(d.counts[:])
	var group [groupSize]uint16
	column, size, weight := d.column, 0, 1
	for _, table := range d.selectors {
		n := d.tables[table].readGroup(r, &group, end)
		if n == 0 {
			return 0, r.fail(errCode)
		}
		for _, symbol := range group[:n] {
			run := 1
			switch {
			case symbol < 2:
				run, weight = weight<<(symbol&1), weight*2
			case symbol == end:
				return size, nil
			default:
				weight = 1
				if rank := uint8(symbol - 1); rank < 8 {
					word, shift := le.Uint64(d.recent[:]), rank*8&63
					moved := uint64(1)<<shift<<8 - 1
					le.PutUint64(d.recent[:], word&^moved|word<<8&moved|word>>shift&0xff)
				} else {
					c := d.recent[rank]
					copy(d.recent[1:], d.recent[:rank])
					d.recent[0] = c
				}
			}
			if size+run > limit {
				return 0, errTooLong
			}
			c := d.recent[0]
			d.counts[c] += uint32(run)
			word := uint64(c) * everyByte
			for i := 0; i < run; i += overshoot {
				to := column[size+i : size+i+overshoot]
				le.PutUint64(to, word)
				le.PutUint64(to[8:], word)
			}
			size += run
		}
	}
	return 0, errTooLong
}
