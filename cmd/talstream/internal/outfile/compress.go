package outfile

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
)

const (
	blockSize  = 256 << 10
	zstdWindow = 512 << 10 // the default of 8 MiB would break the memory contract
)

func suffix(name string) string { return strings.ToLower(filepath.Ext(name)) }

// CheckName refuses a name that promises a compression which cannot be written.
func CheckName(name string) error {
	if s := suffix(name); s == ".bz2" || s == ".xz" {
		return fmt.Errorf("%s files can be read but not written; use .gz or .zst", s)
	}
	return nil
}

type encoder interface {
	io.WriteCloser
	Reset(io.Writer)
}

// newEncoder returns nil if the suffix names no compression.
func newEncoder(suffix string) encoder {
	switch suffix {
	case ".gz":
		return gzip.NewWriter(nil)
	case ".zst":
		// NewWriter fails only on an invalid option.
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(zstdWindow), zstd.WithZeroFrames(true))
		return e
	}
	return nil
}

// compress returns a writer to f that compresses as the suffix says.
func (b *Batch) compress(suffix string, f *file) io.WriteCloser {
	c := b.idle[suffix]
	delete(b.idle, suffix)
	if c == nil {
		e := newEncoder(suffix)
		if e == nil {
			return f
		}
		c = &compressor{encoder: e, packed: bufio.NewWriterSize(nil, blockSize/4)}
	}
	c.packed.Reset(f)
	c.encoder.Reset(c.packed)
	return &compressed{c, f, func() { b.idle[suffix] = c }}
}

// A compressor fills one block while another goroutine encodes the block before it.
type compressor struct {
	filling []byte

	busy     sync.WaitGroup // guards all below
	encoding []byte
	encoder  encoder
	packed   *bufio.Writer // gzip writes a few hundred bytes at a time
	err      error
}

func (c *compressor) Write(p []byte) (int, error) {
	for done := 0; done < len(p); {
		n := min(len(p)-done, blockSize-len(c.filling))
		c.filling = append(c.filling, p[done:done+n]...)
		done += n
		if len(c.filling) < blockSize {
			break
		}
		if c.busy.Wait(); c.err != nil {
			return done, c.err
		}
		c.filling, c.encoding = c.encoding[:0], c.filling
		c.busy.Go(func() { _, c.err = c.encoder.Write(c.encoding) })
	}
	return len(p), nil
}

// finish ends the compressed stream.
func (c *compressor) finish() error {
	if c.busy.Wait(); c.err != nil {
		return c.err
	}
	_, err := c.encoder.Write(c.filling)
	c.filling = c.filling[:0]
	return cmp.Or(err, c.encoder.Close(), c.packed.Flush())
}

// compressed is a file that has a compressor on loan.
type compressed struct {
	*compressor
	file    *file
	release func()
}

func (c *compressed) Close() error {
	if c.compressor == nil {
		return nil
	}
	err := cmp.Or(c.finish(), c.file.Close())
	if c.compressor = nil; err == nil {
		c.release()
	}
	return err
}
