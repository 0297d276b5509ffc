package xz

import (
	"bytes"
	"encoding/binary"
	"io"

	"github.com/talstream/talstream/stream/internal/input/packed"
)

const (
	maxPackedChunk = 1 << 16
	coderStartSize = 5
	stepSize       = 128 << 10 // the most that is decoded at once
)

// The first byte of an LZMA2 chunk is one of the first three, or at least one of the others.
// Each of those resets all that the ones before it do.
const (
	endOfChunks     = 0x00
	storedNewWindow = 0x01
	stored          = 0x02
	coded           = 0x80
	codedNewState   = 0xA0
	codedNewProps   = 0xC0
	codedNewWindow  = 0xE0
)

// chunkReader decodes the LZMA2 chunks of one block at a time.
type chunkReader struct {
	in     *packed.Buffer
	header blockHeader

	packedSize, size      int64 // of the chunks so far, the current one included
	needWindow, needProps bool

	isCoded      bool
	left         int // bytes that the current chunk has still to give
	loaded, want int // bytes of a coded chunk: in the model, and in all
	lzma         lzma
}

// open starts on the chunks that follow h. The window will hold the last keep bytes.
func (c *chunkReader) open(in *packed.Buffer, h blockHeader, keep int) {
	c.in, c.header = in, h
	c.packedSize, c.size, c.left, c.isCoded = 0, 0, 0, false
	c.needWindow, c.needProps, c.lzma.pending = true, true, 0
	c.lzma.open(h.dict, keep)
}

// next returns more output, which lies in the window, or io.EOF. It may return both bytes and an error.
func (c *chunkReader) next() ([]byte, error) {
	z := &c.lzma
	for c.left == 0 {
		if err := c.nextChunk(); err != nil {
			return nil, err
		}
	}
	n := min(z.room(), c.left, stepSize)
	start := z.pos
	var err error
	if c.isCoded {
		err = c.decode(start + n)
	} else if err = c.in.Need(1); err == nil {
		n = copy(z.buf[start:start+n], c.in.Bytes())
		c.in.Skip(n)
		z.pos += n
	}
	c.left -= z.pos - start
	return z.buf[start:z.pos], err
}

// decode writes the window towards end, and waits for input only if it can do nothing without.
func (c *chunkReader) decode(end int) error {
	z := &c.lzma
	if z.pending == 0 {
		if err := c.load(z.coder.at + maxSymbolSize); err != nil {
			return err
		}
	}
	last := c.want
	if c.loaded < c.want {
		last = c.loaded - maxSymbolSize
	}
	if !z.decode(end, last) || z.coder.at > c.want {
		return ErrCorrupt
	}
	return nil
}

// load moves what is at hand of a coded chunk into the model, and waits until that has size bytes or all.
func (c *chunkReader) load(size int) error {
	if err := c.in.Need(min(size, c.want) - c.loaded); err != nil {
		return err
	}
	n := copy(c.lzma.chunk[c.loaded:c.want], c.in.Bytes())
	c.in.Skip(n)
	c.loaded += n
	return nil
}

// nextChunk checks the end of one chunk and reads the header of the next.
func (c *chunkReader) nextChunk() error {
	z := &c.lzma
	if c.isCoded {
		if r := z.coder.refill(&z.model); r.at != c.want || r.code != 0 || z.pending != 0 {
			return ErrCorrupt
		}
		if err := c.load(c.want); err != nil {
			return err
		}
	}
	b, err := c.take(1)
	if err != nil {
		return err
	}
	kind := b[0]
	switch {
	case kind == endOfChunks:
		if !agrees(c.header.packedSize, c.packedSize) || !agrees(c.header.size, c.size) {
			return ErrCorrupt
		}
		return io.EOF
	case kind == storedNewWindow, kind >= codedNewWindow:
		z.origin, c.needWindow, c.needProps = z.pos, false, true
	case c.needWindow, kind > stored && kind < coded:
		return ErrCorrupt
	}
	if b, err = c.take(2); err != nil {
		return err
	}
	c.left = int(binary.BigEndian.Uint16(b)) + 1
	if c.isCoded = kind >= coded; c.isCoded {
		c.left += int(kind&0x1F) << 16
		return c.startCoded(kind)
	}
	return c.count(c.left, c.left)
}

func (c *chunkReader) startCoded(kind byte) error {
	z := &c.lzma
	b, err := c.take(2)
	if err != nil {
		return err
	}
	c.loaded, c.want = 0, int(binary.BigEndian.Uint16(b))+1
	if kind >= codedNewProps {
		if b, err = c.take(1); err != nil {
			return err
		}
		c.needProps = !z.setProperties(b[0])
	}
	if c.needProps || c.want < coderStartSize {
		return ErrCorrupt
	}
	if kind >= codedNewState {
		z.resetState()
	}
	if err := c.count(c.want, c.left); err != nil {
		return err
	}
	// A corrupt chunk may be read past its end, and must not find an earlier chunk there.
	clear(z.chunk[c.want:min(c.want+maxSymbolSize, maxPackedChunk)])
	if err := c.load(coderStartSize); err != nil {
		return err
	}
	z.coder = rangeDecoder{width: 1<<32 - 1, code: binary.BigEndian.Uint32(z.chunk[1:]), at: coderStartSize}
	return nil
}

// take reads n bytes of the header of a chunk.
func (c *chunkReader) take(n int) ([]byte, error) {
	if err := c.count(n, 0); err != nil {
		return nil, err
	}
	return c.in.Next(n)
}

// count adds to the sizes of the block, and fails if they pass what its header states.
func (c *chunkReader) count(packedSize, size int) error {
	c.packedSize, c.size = c.packedSize+int64(packedSize), c.size+int64(size)
	if h := &c.header; h.packedSize != unknown && c.packedSize > h.packedSize || h.size != unknown && c.size > h.size {
		return ErrCorrupt
	}
	return nil
}

func agrees(stated, actual int64) bool { return stated == unknown || stated == actual }

// blockReader reads what follows the header of a block: its chunks, through any filters, and its check.
type blockReader struct {
	chunks  chunkReader
	filters *filters // made when a block first has any
	check   check
}

func (b *blockReader) open(in *packed.Buffer, h blockHeader, kind checkKind, keep int) error {
	b.chunks.open(in, h, keep)
	b.check.reset(kind)
	if h.filters == nil {
		return nil
	}
	if b.filters == nil {
		b.filters = new(filters)
	}
	return b.filters.open(&b.chunks)
}

// next returns more output, which is valid until the next call, or io.EOF if the block was sound.
// It may return both bytes and an error.
func (b *blockReader) next() (out []byte, err error) {
	if b.chunks.header.filters == nil {
		out, err = b.chunks.next()
	} else {
		out, err = b.filters.next()
	}
	if b.check.write(out); err != io.EOF {
		return out, err
	}
	want := b.check.appendSum(make([]byte, padding(b.chunks.packedSize), 3+maxCheckSize))
	got, err := b.chunks.in.Next(len(want))
	if err != nil {
		return out, err
	}
	if !bytes.Equal(got, want) {
		return out, ErrCorrupt
	}
	return out, io.EOF
}
