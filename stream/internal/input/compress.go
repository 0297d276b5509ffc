package input

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"strings"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"
)

// codec is a compression format.
type codec struct {
	name string
	// expand fills the ring from all the members in src, and returns io.EOF if they are whole.
	expand func(to *ring, src io.Reader) error
}

// sniffCodec returns nil for input that is not compressed.
func sniffCodec(l *lookahead) *codec {
	switch {
	case l.matches(0, "\x1f\x8b"):
		return &codec{"gzip", expandGzip}
	case l.matches(0, "\x28\xb5\x2f\xfd"),
		l.has(0) && l.buf[0]&0xF0 == 0x50 && l.matches(1, "\x2a\x4d\x18"): // a skippable frame
		return &codec{"zstd", expandZstd}
	case l.matches(0, "BZh") && (l.matches(4, "1AY&") || l.matches(4, "\x17rE8") || !l.has(7)):
		return &codec{"bzip2", expandBzip2}
	case l.matches(0, "\xfd7zXZ"):
		return &codec{"xz", expandXZ}
	}
	return nil
}

func (c *codec) decompress(to *ring, raw *lookahead, cfg *Config) error {
	err := c.expand(to, raw)
	switch {
	case raw.failure() != nil:
		return raw.failure()
	case err == io.EOF:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return cfg.fail("the %s data is truncated", c.name).WithHint("download or write the file again")
	}
	return cfg.fail("the %s data is corrupt: %s", c.name, strings.TrimPrefix(err.Error(), c.name+": "))
}

// expandGzip takes members one by one, since the library would hold back the end of each until
// the next one starts.
func expandGzip(to *ring, src io.Reader) error {
	in := bufio.NewReaderSize(src, chunkSize)
	var member gzip.Reader
	for {
		if err := member.Reset(in); err == io.EOF {
			return io.ErrUnexpectedEOF
		} else if err != nil {
			return err
		}
		member.Multistream(false)
		if err := to.fill(&member); err != io.EOF {
			return err
		}
		next, err := in.Peek(1)
		for ; err == nil && next[0] == 0; next, err = in.Peek(1) { // tapes and tar pad with zeros
			in.Discard(1)
		}
		if err != nil {
			return err
		}
		if next[0] != 0x1f {
			return errors.New("other bytes follow its end")
		}
	}
}

func expandZstd(to *ring, src io.Reader) error {
	const longestWindow = 1 << 31 // of zstd --long=31
	d, err := zstd.NewReader(src,
		zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(longestWindow))
	if err != nil {
		return err
	}
	defer d.Close()
	return to.fill(d)
}

func expandBzip2(to *ring, src io.Reader) error {
	return to.fill(bzip2.NewReader(bufio.NewReaderSize(src, chunkSize)))
}

func expandXZ(to *ring, src io.Reader) error {
	tail := &xzTail{src: src}
	// DictCap is a lower bound: each block asks for the dictionary it needs.
	d, err := xz.ReaderConfig{DictCap: lzma.MinDictCap}.NewReader(bufio.NewReaderSize(tail, chunkSize))
	if err == nil {
		err = to.fill(d)
	}
	if tail.ended && string(tail.last[:]) != "YZ" {
		return io.ErrUnexpectedEOF
	}
	return err
}

// xzTail notes how its source ends, padding aside, so that the footer's magic can be checked:
// the library takes a stream that is cut between blocks for a whole one.
type xzTail struct {
	src   io.Reader
	last  [2]byte
	ended bool
}

func (t *xzTail) Read(p []byte) (int, error) {
	n, err := t.src.Read(p)
	data := bytes.TrimRight(p[:n], "\x00")
	for _, c := range data[max(0, len(data)-len(t.last)):] {
		t.last = [2]byte{t.last[1], c}
	}
	t.ended = err == io.EOF
	return n, err
}
