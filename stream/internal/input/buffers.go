package input

import (
	"bufio"
	"io"
	"math/bits"
	"sync"
)

// Buffers go from each finished input to the next, so that many small files make little garbage.
var (
	idleBuffers [bits.UintSize]sync.Pool // of *[]byte, by the logarithm of their size
	idleReaders = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, chunkSize) }}
)

// newBuffer returns size bytes with any content. The size is a power of two.
func newBuffer(size int) []byte {
	if buf, ok := idleBuffers[bits.Len(uint(size))-1].Get().(*[]byte); ok {
		return (*buf)[:size]
	}
	return make([]byte, size)
}

// releaseBuffer takes a buffer of any capacity, which nothing may use any more.
func releaseBuffer(buf []byte) {
	if cap(buf) > 0 {
		idleBuffers[bits.Len(uint(cap(buf)))-1].Put(&buf)
	}
}

func newBuffered(r io.Reader) *bufio.Reader {
	b := idleReaders.Get().(*bufio.Reader)
	b.Reset(r)
	return b
}

func releaseBuffered(b *bufio.Reader) {
	b.Reset(nil)
	idleReaders.Put(b)
}
