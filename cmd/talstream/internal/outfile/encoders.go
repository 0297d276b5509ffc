package outfile

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/zstd"
)

// format is a compression that is encoded block by block, beside the run.
type format struct {
	blockSize  int
	overlap    int // how much of the previous block an encoder uses
	maxThreads int // more would cost memory, and outrun what fills the blocks
	newEncoder func() encoder
}

var formats = map[string]format{
	".gz":  {blockSize: 256 << 10, overlap: 32 << 10, maxThreads: 8, newEncoder: newGzipEncoder},
	".zst": {blockSize: 256 << 10, maxThreads: 1, newEncoder: newZstdEncoder},
}

type encoder interface {
	// encode appends the encoded block. If the format has several threads, that depends on no earlier call.
	encode(to []byte, b *block) []byte
}

// checksum is what ends a gzip file.
type checksum struct{ crc, size uint32 }

func (c *checksum) add(text []byte) {
	c.crc, c.size = crc32.Update(c.crc, crc32.IEEETable, text), c.size+uint32(len(text))
}

// gzipEncoder writes parts of a single member. Each but the last is flushed to a whole byte.
type gzipEncoder struct{ deflate *flate.Writer }

func newGzipEncoder() encoder {
	w, _ := flate.NewWriter(nil, flate.DefaultCompression) // fails only on an invalid level
	return gzipEncoder{w}
}

func (e gzipEncoder) encode(to []byte, b *block) []byte {
	const header = "\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\xff" // deflate, with no name, time or system
	if b.first {
		to = append(to, header...)
	}
	out := bytes.NewBuffer(to) // which no write fails on
	e.deflate.ResetDict(out, b.before)
	e.deflate.Write(b.text)
	if !b.last {
		e.deflate.Flush()
		return out.Bytes()
	}
	e.deflate.Close()
	return binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(out.Bytes(), b.sum.crc), b.sum.size)
}

// zstdEncoder writes a single frame, since some readers stop after the first without a word. So there
// can be only one, which is given all the blocks in order.
type zstdEncoder struct {
	zstd *zstd.Encoder
	out  bytes.Buffer // which no write fails on
}

func newZstdEncoder() encoder {
	const window = 1 << 20 // the default of 8 MiB would break the memory contract
	// NewWriter fails only on an invalid option.
	e, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(window),
		zstd.WithLowerEncoderMem(true), zstd.WithZeroFrames(true))
	return &zstdEncoder{zstd: e}
}

func (e *zstdEncoder) encode(to []byte, b *block) []byte {
	if e.out = *bytes.NewBuffer(to); b.first {
		e.zstd.Reset(&e.out)
	}
	if e.zstd.Write(b.text); b.last {
		e.zstd.Close()
	}
	return e.out.Bytes()
}
