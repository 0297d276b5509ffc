// Package output carries rendered markup to its destination: through a buffer that can take back
// what was written, the places left for referents, and the cutting into parts.
//
// The stages signal to each other inside the stream, with bytes that never occur in UTF-8.
package output

import (
	"io"

	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/spool"
)

// The signals.
const (
	placeStart  = 0xFF
	placeEnd    = 0xFE
	placeField  = 0xFD
	recordStart = 0xFC
	recordEnd   = 0xFB
)

// Buffer collects output. Writers append to Buf, and call Spill now and then.
type Buffer struct {
	Buf  []byte
	Sink io.Writer
	Size int // how full Buf may get before Spill passes it on

	gone int64   // bytes that have left Buf
	tail [2]byte // the last of them
	err  error

	holds    int
	holdFrom int64       // where the outermost hold began
	held     spool.Spool // what has left Buf since then
}

// NewBuffer returns a Buffer whose spool, if it needs one, is in tempDir.
func NewBuffer(sink io.Writer, size int, tempDir string) *Buffer {
	return &Buffer{Sink: sink, Size: size, held: spool.Spool{Dir: tempDir}}
}

// Close gives back the spool.
func (b *Buffer) Close() { b.held.Close() }

// Spill passes on what is buffered, if that is much.
func (b *Buffer) Spill() error {
	if len(b.Buf) < b.Size {
		return nil
	}
	return b.spill()
}

func (b *Buffer) spill() error {
	if b.Flush(); b.err == nil && len(b.Buf) >= b.Size {
		_, b.err = b.held.Write(b.Buf)
		b.drop(len(b.Buf))
	}
	return b.err
}

// Flush passes on all that cannot be taken back. An error stays, and Spill returns it too.
func (b *Buffer) Flush() error {
	n := len(b.Buf)
	if b.holds > 0 {
		n = int(max(b.holdFrom-b.gone, 0))
	}
	if n > 0 && b.err == nil {
		_, b.err = b.Sink.Write(b.Buf[:n])
		b.drop(n)
	}
	if b.err != nil {
		b.Size = 0
	}
	return b.err
}

func (b *Buffer) drop(n int) {
	b.passed(b.Buf[:n])
	if rest := b.Buf[n:]; cap(b.Buf) > 16*b.Size {
		b.Buf = append([]byte(nil), rest...) // a large record has passed
	} else {
		b.Buf = b.Buf[:copy(b.Buf, rest)]
	}
}

func (b *Buffer) passed(p []byte) { b.gone, b.tail = b.gone+int64(len(p)), lastTwo(b.tail, p) }

func lastTwo(before [2]byte, p []byte) [2]byte {
	for _, c := range p[max(len(p)-2, 0):] {
		before = [2]byte{before[1], c}
	}
	return before
}

// direct is the size from which copying a run costs more than a write of its own.
const direct = 32 << 10

// Write adds p.
func (b *Buffer) Write(p []byte) (int, error) {
	if len(p) < direct || b.holds > 0 {
		b.Buf = append(b.Buf, p...)
		return len(p), b.Spill()
	}
	if b.Flush() == nil {
		_, b.err = b.Sink.Write(p)
		b.passed(p)
	}
	return len(p), b.err
}

// Seam takes the start of markup that did not follow the last output in the input, if the two
// would make a "]]>" in text. It returns how much it took.
func (b *Buffer) Seam(text string) int {
	if !markup.OpensSeam(text) {
		return 0
	}
	// What a signal will turn into is not known.
	tail := lastTwo(b.tail, b.Buf)
	closes := func(c byte) bool { return c == ']' || c >= recordEnd }
	switch {
	case text[0] == '>' && (tail[1] >= recordEnd || tail[1] == ']' && closes(tail[0])):
		b.Buf = append(b.Buf, "&gt;"...)
		return 1
	case text[0] == ']' && closes(tail[1]):
		b.Buf = append(b.Buf, "]&gt;"...)
		return 2
	}
	return 0
}

// Offset counts the bytes written so far.
func (b *Buffer) Offset() int64 { return b.gone + int64(len(b.Buf)) }

// Mark is a place in the output.
type Mark struct {
	offset int64
	tail   [2]byte
}

// Hold keeps what is written from now on, until Release or Rollback. Holds nest.
func (b *Buffer) Hold() Mark {
	m := Mark{b.Offset(), lastTwo(b.tail, b.Buf)}
	if b.holds++; b.holds == 1 {
		b.holdFrom = m.offset
	}
	return m
}

// Held reports whether there is a hold.
func (b *Buffer) Held() bool { return b.holds > 0 }

// Rollback takes back all since the innermost Hold, and releases that.
func (b *Buffer) Rollback(m Mark) error {
	if m.offset < b.gone && b.err == nil {
		b.held.Truncate(m.offset - b.holdFrom)
		b.gone, b.tail = m.offset, m.tail
	}
	b.Buf = b.Buf[:max(m.offset-b.gone, 0)]
	return b.Release()
}

// Release ends the innermost Hold.
func (b *Buffer) Release() error {
	if b.holds--; b.holds == 0 && b.held.Size() > 0 && b.err == nil {
		_, b.err = io.Copy(b.Sink, b.held.Reader())
		b.held.Close()
	}
	return b.err
}

// StartRecord tells a Splitter that a record begins.
func (b *Buffer) StartRecord() { b.Buf = append(b.Buf, recordStart) }

// EndRecord tells a Splitter that the record ends.
func (b *Buffer) EndRecord() { b.Buf = append(b.Buf, recordEnd) }
