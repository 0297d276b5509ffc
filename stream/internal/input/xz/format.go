package xz

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/talstream/talstream/stream/internal/input/packed"
)

const (
	streamMagic      = "\xfd7zXZ\x00"
	footerMagic      = "YZ"
	streamHeaderSize = 12
	indexMark        = 0 // stands where the size of a block's header would
	lzma2Filter      = 0x21
	maxNumberSize    = 9

	// unknown is a size that a header does not state.
	unknown = -1
)

// The flags of a block's header.
const (
	filterCountMask = 0x03
	reservedFlags   = 0x3C
	hasPackedSize   = 0x40
	hasSize         = 0x80
)

var le = binary.LittleEndian

// padding returns what it takes to make size a multiple of four.
func padding(size int64) int { return int(-size & 3) }

// sealed reports whether data ends with the CRC of the rest.
func sealed(data []byte) bool {
	end := len(data) - crc32.Size
	return crc32.ChecksumIEEE(data[:end]) == le.Uint32(data[end:])
}

func seal(data []byte) []byte { return le.AppendUint32(data, crc32.ChecksumIEEE(data)) }

func streamHeader(kind checkKind) []byte {
	return append([]byte(streamMagic), seal([]byte{0, byte(kind)})...)
}

func streamFooter(kind checkKind, indexSize int64) []byte {
	fields := append(le.AppendUint32(nil, uint32(indexSize/4-1)), 0, byte(kind))
	return slices.Concat(le.AppendUint32(nil, crc32.ChecksumIEEE(fields)), fields, []byte(footerMagic))
}

func readStreamHeader(in *packed.Buffer) (checkKind, error) {
	b, err := in.Next(streamHeaderSize)
	switch {
	case err != nil:
		return 0, err
	case string(b[:len(streamMagic)]) != streamMagic:
		return 0, ErrFormat
	case !sealed(b[len(streamMagic):]):
		return 0, ErrCorrupt
	}
	kind := checkKind(b[len(streamMagic)+1])
	if _, known := checkSizes[kind]; !known || b[len(streamMagic)] != 0 {
		return 0, ErrUnsupported
	}
	return kind, nil
}

// fields reads the numbers and strings of a header.
type fields struct {
	rest   []byte
	broken bool
}

func (f *fields) number() int64 {
	v, n := binary.Uvarint(f.rest)
	if n <= 0 || n > maxNumberSize || n > 1 && f.rest[n-1] == 0 {
		f.broken = true
		return 0
	}
	f.rest = f.rest[n:]
	return int64(v)
}

func (f *fields) filter() (id int64, properties []byte) {
	id, size := f.number(), f.number()
	if size > int64(len(f.rest)) {
		f.broken = true
		return 0, nil
	}
	properties, f.rest = f.rest[:size], f.rest[size:]
	return id, properties
}

type blockHeader struct {
	length           int   // of the header itself
	packedSize, size int64 // of the chunks, and of what they decode to; either may be unknown
	dict             uint32
	filters          []byte // those before LZMA2, as they are written; nil for none
	filterCount      byte
}

func headerLength(first byte) int { return (int(first) + 1) * 4 }

// parseBlockHeader takes the whole header and no more.
func parseBlockHeader(data []byte, maxWindow int64) (blockHeader, error) {
	h := blockHeader{length: len(data), packedSize: unknown, size: unknown}
	if !sealed(data) {
		return h, ErrCorrupt
	}
	flags, f := data[1], fields{rest: data[2 : len(data)-crc32.Size]}
	if flags&reservedFlags != 0 {
		return h, ErrUnsupported
	}
	if flags&hasPackedSize != 0 {
		h.packedSize = f.number()
	}
	if flags&hasSize != 0 {
		h.size = f.number()
	}
	if h.filterCount = flags & filterCountMask; h.filterCount > 0 {
		all := f.rest
		for range h.filterCount {
			f.filter()
		}
		h.filters = bytes.Clone(all[:len(all)-len(f.rest)])
	}
	const largestDictCode = 40
	id, properties := f.filter()
	switch {
	case f.broken:
		return h, ErrCorrupt
	case id != lzma2Filter, len(properties) != 1, properties[0] > largestDictCode, len(bytes.Trim(f.rest, "\x00")) > 0:
		return h, ErrUnsupported
	}
	dict := min(int64(2|properties[0]&1)<<(properties[0]/2+11), 1<<32-1)
	if dict > min(maxWindow, maxDict) {
		return h, ErrWindow
	}
	h.dict = uint32(dict)
	return h, nil
}

// tally sums up the sizes of blocks, so that they can be compared with the index without being kept.
type tally struct {
	blocks int64
	sum    check
}

func newTally() tally { return tally{sum: check{kind: checkCRC64}} }

func (t *tally) add(unpaddedSize, size int64) {
	t.blocks++
	t.sum.write(le.AppendUint64(le.AppendUint64(make([]byte, 0, 16), uint64(unpaddedSize)), uint64(size)))
}

// indexReader reads the numbers of an index. After an error it returns zeros.
type indexReader struct {
	in  *packed.Buffer
	crc uint32
	err error
}

func (x *indexReader) number() int64 {
	for n := 1; x.err == nil; n++ {
		if x.err = x.in.Need(n); x.err != nil {
			break
		}
		if b := x.in.Bytes()[:n]; b[n-1] < 0x80 || n == maxNumberSize {
			x.crc = crc32.Update(x.crc, crc32.IEEETable, b)
			x.in.Skip(n)
			f := fields{rest: b}
			if v := f.number(); !f.broken {
				return v
			}
			x.err = ErrCorrupt
		}
	}
	return 0
}

// readIndex reads from the index mark to the end of a stream, and checks that against its blocks.
func readIndex(in *packed.Buffer, kind checkKind, blocks tally) error {
	start, x, listed := in.Offset(), indexReader{in: in}, newTally()
	x.number() // the mark
	if x.number() != blocks.blocks && x.err == nil {
		return ErrCorrupt
	}
	for x.err == nil && listed.blocks < blocks.blocks {
		listed.add(x.number(), x.number())
	}
	if x.err != nil {
		return x.err
	}
	want := make([]byte, padding(in.Offset()-start))
	want = le.AppendUint32(want, crc32.Update(x.crc, crc32.IEEETable, want))
	want = append(want, streamFooter(kind, in.Offset()-start+int64(len(want)))...)
	got, err := in.Next(len(want))
	if err == nil && (listed != blocks || !bytes.Equal(got, want)) {
		return ErrCorrupt
	}
	return err
}
