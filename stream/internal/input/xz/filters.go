package xz

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	library "github.com/mikelolasagasti/xz"
)

// filters undoes the delta and BCJ filters of a block. The library has them, but offers them only
// as part of a stream. So it is given a stream of one block, with the same filters, in which the
// decoded chunks are stored as they are.
type filters struct {
	stream  storedStream
	library *library.Reader
	out     [32 << 10]byte
}

func (f *filters) open(chunks *chunkReader) (err error) {
	f.stream.open(chunks)
	if f.library == nil {
		f.library, err = library.NewReader(&f.stream, 0)
	} else {
		err = f.library.Reset(&f.stream)
	}
	return f.translate(err)
}

// next is like that of chunkReader.
func (f *filters) next() ([]byte, error) {
	n, err := f.library.Read(f.out[:])
	return f.out[:n], f.translate(err)
}

// translate replaces the library's own errors with ours.
func (f *filters) translate(err error) error {
	switch {
	case err == nil, err == f.stream.err:
		return err
	case errors.Is(err, library.ErrOptions):
		return ErrUnsupported
	}
	return ErrCorrupt
}

// storedStream is the stream that the library reads.
type storedStream struct {
	chunks         *chunkReader
	unread         bytes.Buffer
	unpadded, size int64 // of its block so far
	err            error // follows unread
}

func (s *storedStream) open(chunks *chunkReader) {
	const smallestDict = 0
	h := slices.Concat([]byte{0, chunks.header.filterCount}, chunks.header.filters, []byte{lzma2Filter, 1, smallestDict})
	h = append(h, make([]byte, padding(int64(len(h))))...)
	h[0] = byte(len(h) / 4)
	h = seal(h)
	s.chunks, s.unpadded, s.size, s.err = chunks, int64(len(h)), 0, nil
	s.unread.Reset()
	s.unread.Write(streamHeader(checkNone))
	s.unread.Write(h)
}

func (s *storedStream) Read(p []byte) (int, error) {
	for s.unread.Len() == 0 {
		if s.err != nil {
			return 0, s.err
		}
		var data []byte
		data, s.err = s.chunks.next()
		for chunk := range slices.Chunk(data, maxPackedChunk) {
			header := binary.BigEndian.AppendUint16([]byte{storedNewWindow}, uint16(len(chunk)-1))
			s.unread.Write(header)
			s.unread.Write(chunk)
			s.unpadded, s.size = s.unpadded+int64(len(header)+len(chunk)), s.size+int64(len(chunk))
		}
		if s.err == io.EOF {
			s.finish()
		}
	}
	return s.unread.Read(p)
}

// finish ends the block, and adds the index and the footer.
func (s *storedStream) finish() {
	s.unread.WriteByte(endOfChunks)
	s.unpadded++
	s.unread.Write(make([]byte, padding(s.unpadded)))
	index := binary.AppendUvarint(binary.AppendUvarint([]byte{indexMark, 1}, uint64(s.unpadded)), uint64(s.size))
	index = seal(append(index, make([]byte, padding(int64(len(index))))...))
	s.unread.Write(index)
	s.unread.Write(streamFooter(checkNone, int64(len(index))))
}
