// Package writer owns the output: it writes tags, escapes text, and can take back what was written.
//
// A Writer collects output in a buffer, and passes it to a sink when the caller says that this is
// a good moment (Spill) or that the run is about to wait (Flush). These things stay true:
//
//   - Text that is written between two pieces of markup never joins them into a "]]>".
//   - Nothing written under a Hold reaches the sink before that is released. If it is much, it
//     waits in a spool.
//   - Each name keeps its namespace, as long as the caller says where the source changes (names.go).
//   - A failure of the sink is kept, and every later Spill or Flush returns it. So the methods
//     that only append return no error, and are small enough to be inlined.
//
// The later stages of the output are told about records and referents inside the stream, by
// signals: bytes that never occur in UTF-8.
package writer

import (
	"io"
	"slices"
	"sync/atomic"

	"github.com/talstream/talstream/stream/internal/spool"
	"github.com/talstream/talstream/stream/internal/window"
)

// Config is what a Writer needs besides its sink.
type Config struct {
	Size    int // how full the buffer may get before Spill passes it on
	Retain  int // how large a buffer is kept for reuse, once a large record has passed
	TempDir string
	HTML    bool
	// Repaired, if set, counts the characters that XML forbids. They are then left out, and are no error.
	Repaired *atomic.Int64
}

// Writer is the output of one goroutine.
type Writer struct {
	buf    []byte
	sink   io.Writer
	cfg    Config
	enough int // for Spill to have work

	names  Names
	mender mender

	inked    int64 // the offset behind the last byte that has left buf and is no blank space
	afterPre bool  // those bytes end with a tag behind which HTML ignores a line feed

	gone int64   // bytes that have left buf
	tail [2]byte // the last of them
	err  error

	holds    int
	noSpool  bool
	holdFrom int64       // where the outermost hold began
	held     spool.Spool // what has left buf since then
	heldTail [2]byte     // what came before that
}

// New returns an empty Writer.
func New(sink io.Writer, cfg Config) *Writer {
	return &Writer{sink: sink, cfg: cfg, enough: min(firstSize, cfg.Size), held: spool.Spool{Dir: cfg.TempDir}}
}

// Close gives back the spool.
func (w *Writer) Close() { w.held.Close() }

// Offset counts the bytes written so far.
func (w *Writer) Offset() int64 {
	w.settle()
	return w.gone + int64(len(w.buf))
}

// Blank reports whether nothing but blank space has been written from an offset on.
func (w *Writer) Blank(offset int64) bool {
	if n := inked(w.buf); n > 0 {
		return w.gone+int64(n) <= offset
	}
	return w.inked <= offset
}

// inked returns the length of text without the blank space at its end.
func inked(text []byte) int {
	n := len(text)
	for n > 0 && text[n-1] <= ' ' {
		n--
	}
	return n
}

// final returns how much of the buffer will not be changed by mending.
func (w *Writer) final() int {
	if w.settle(); w.names.mending {
		return w.mender.done
	}
	return len(w.buf)
}

// Spill passes on what is buffered, if that is much.
func (w *Writer) Spill() error {
	if len(w.buf) < w.enough {
		return nil
	}
	return w.spill()
}

// firstSize is how much output shows that the whole buffer will be needed.
const firstSize = 4 << 10

func (w *Writer) spill() error {
	if len(w.buf) < w.cfg.Size {
		w.buf, w.enough = window.Reserve(w.buf, w.cfg.Size+w.cfg.Size/8), w.cfg.Size
		return nil
	}
	if w.noSpool {
		return ErrFull
	}
	if w.Flush(); w.err == nil && w.holds > 0 && w.final() >= w.cfg.Size {
		if w.held.Size() == 0 {
			w.heldTail = w.tail
		}
		_, w.err = w.held.Write(w.buf[:w.final()])
		w.drop(w.final())
	}
	return w.err
}

// Flush passes on all that cannot be taken back.
func (w *Writer) Flush() error {
	n := w.final()
	if w.holds > 0 {
		n = min(n, int(max(w.holdFrom-w.gone, 0)))
	}
	if n > 0 && w.err == nil {
		_, w.err = w.sink.Write(w.buf[:n])
		w.drop(n)
	}
	if w.err != nil {
		w.cfg.Size, w.enough = 0, 0 // so that Spill always returns the error
	}
	return w.err
}

// Discard forgets what has not been passed on.
func (w *Writer) Discard() { w.truncate(0) }

func (w *Writer) truncate(n int) { w.buf, w.mender.done = w.buf[:n], min(w.mender.done, n) }

func (w *Writer) drop(n int) {
	w.passed(w.buf[:n])
	w.mender.done = max(w.mender.done-n, 0)
	if rest := w.buf[n:]; cap(w.buf) > w.cfg.Retain {
		w.buf = append([]byte(nil), rest...)
	} else {
		w.buf = w.buf[:copy(w.buf, rest)]
	}
}

func (w *Writer) passed(p []byte) {
	if n := inked(p); n > 0 {
		w.inked = w.gone + int64(n)
	}
	w.gone, w.tail, w.afterPre = w.gone+int64(len(p)), lastTwo(w.tail, p), w.cfg.HTML && endsInPre(p)
}

func lastTwo(before [2]byte, p []byte) [2]byte {
	for _, c := range p[max(len(p)-2, 0):] {
		before = [2]byte{before[1], c}
	}
	return before
}

// direct is the size from which copying a run costs more than a write of its own.
const direct = 32 << 10

// Write is Markup and Spill, for a run of any length.
func (w *Writer) Write(p []byte) (int, error) {
	if len(p) < direct {
		w.buf = append(w.buf, p...)
		return len(p), w.Spill()
	}
	if w.holds > 0 || w.names.mending {
		for piece := range slices.Chunk(p, large) {
			w.buf = append(w.buf, piece...)
			w.Spill()
		}
		return len(p), w.Spill()
	}
	if w.Flush() == nil {
		_, w.err = w.sink.Write(p)
		w.passed(p)
	}
	return len(p), w.err
}
