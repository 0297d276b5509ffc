package writer

import (
	"errors"
	"io"
	"math"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
)

// Mark is a place in the output.
type Mark struct {
	offset int64
	frame  *frame
	depth  int
}

// Hold keeps what is written from now on, until Release or Rollback. Holds nest.
func (w *Writer) Hold() Mark {
	offset := w.Offset()
	m := Mark{offset, w.names.frame, w.names.depth}
	if w.holds++; w.holds == 1 {
		w.holdFrom = m.offset
	}
	return m
}

// ErrFull is what Spill returns under HoldInMemory.
var ErrFull = errors.New("the output does not fit in memory")

// HoldInMemory is Hold for a Writer that has none, and uses no spool.
func (w *Writer) HoldInMemory() Mark {
	w.noSpool = true
	return w.Hold()
}

// Held reports whether there is a hold.
func (w *Writer) Held() bool { return w.holds > 0 }

// Release ends the innermost Hold.
func (w *Writer) Release() error {
	if w.holds--; w.holds == 0 && (w.holdFrom < w.gone || w.noSpool) {
		w.passHeld()
	}
	return w.err
}

func (w *Writer) passHeld() {
	if w.noSpool {
		w.noSpool = false
		return
	}
	if w.err == nil {
		_, w.err = io.Copy(w.sink, w.held.Reader())
	}
	w.held.Close()
}

// Rollback takes back all since the innermost Hold, and releases that.
func (w *Writer) Rollback(m Mark) error {
	if m.offset < w.gone && w.err == nil {
		size := m.offset - w.holdFrom
		last := make([]byte, min(size, 2))
		_, w.err = w.held.ReadAt(last, size-int64(len(last)))
		w.held.Truncate(size)
		w.gone, w.tail = m.offset, lastTwo(w.heldTail, last)
	}
	w.truncate(int(max(m.offset-w.gone, 0)))
	w.names.frame, w.names.depth, w.mender.tags, w.inked = m.frame, m.depth, markup.TagFinder{}, min(w.inked, m.offset)
	return w.Release()
}

// Since returns what has been written from an offset on, if all of it is still in the buffer.
// It is good until the next write.
func (w *Writer) Since(offset int64) (string, bool) {
	if w.settle(); offset < w.gone {
		return "", false
	}
	return borrow.String(w.buf[offset-w.gone:]), true
}

// Retract takes back what Since gives for an offset, if that is anything.
func (w *Writer) Retract(offset int64) {
	if offset >= w.gone {
		w.truncate(int(offset - w.gone))
	}
}

// Capture returns what write writes, as if nothing came before it, and leaves it out of the output.
func (w *Writer) Capture(write func() error) (string, error) {
	saved := *w
	*w = Writer{cfg: w.cfg, holds: 1, enough: math.MaxInt}
	err := write()
	text := string(w.buf)
	*w = saved
	return text, err
}
