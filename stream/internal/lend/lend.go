// Package lend lets several goroutines frame one input.
//
// The reader of an input stands between two records. Its Lender cuts off a piece that ends where
// another record seems to begin, and a worker reads that as if it followed the piece before. Pieces
// are then settled in order. One is accepted if its predecessor was, and it has ended between two
// records: so each accepted piece began at a true boundary. From the first that is not accepted, all
// text goes back to the reader. A wrong guess, or a fault in the input, thus costs only time, and
// whatever has to be reported is met by the reader, in its place.
//
// Of a pipe the Lender reads each piece. Of a file it reads only the last bytes, to find the cut,
// and the worker reads the piece.
package lend

import (
	"cmp"
	"io"
	"sync/atomic"

	"github.com/talstream/talstream/stream/internal/pool"
	"github.com/talstream/talstream/stream/internal/window"
)

// Lender cuts the pieces of one window. One goroutine at a time may call its methods.
type Lender struct {
	guesser
	shrunk int // how often the size of a piece has been halved
	// After a failure it declines for a while, and for longer if that keeps happening.
	pause, penalty int

	// These last until Recall.
	last    *Piece
	file    io.ReaderAt           // from which workers read their pieces, or nil
	refused atomic.Pointer[Piece] // the first that was
	back    []byte                // its text and that of all later pieces, as far as the Lender has read them
}

const (
	maxShrinks = 4
	maxPenalty = 255
)

// Willing reports whether it is worth trying to Lend now.
func (l *Lender) Willing() bool {
	if l.pause > 0 {
		l.pause--
		return false
	}
	return l.refused.Load() == nil
}

// Lend lends the next piece of from, to be read in to, or returns nil. Either way from drops all
// that it has consumed, and the caller must Recall before it uses from again.
func (l *Lender) Lend(from, to *window.Window, syntax *Syntax) *Piece {
	size := max(min(cmp.Or(from.Size, window.Size)>>l.shrunk, cap(from.Buf)-window.Padding), 1)
	p := &Piece{lender: l, window: to, file: l.file, before: l.last}
	var length, seen int
	if l.file != nil {
		p.Offset = l.last.End
		length, seen = l.probe(l.file, p.Offset, from.Buf[:size], syntax.Closers)
	} else {
		p.Offset = from.Offset + int64(from.Pos)
		to.Buf, seen = from.Split(to.Buf, size, func(text []byte) int { return l.guess(text, l.last == nil, syntax) })
		length = len(to.Buf)
	}
	if length == 0 {
		if seen == size {
			l.backOff()
		}
		return nil
	}
	if l.last == nil && syntax.LastBoundary == nil {
		l.file = from.Shared()
	}
	p.name, p.At, p.End = from.Name, from.At, p.Offset+int64(length)
	p.placed, p.settled = make(chan struct{}), make(chan struct{})
	l.last, l.penalty = p, max(l.penalty-1, 0)
	return p
}

func (l *Lender) backOff() { l.pause, l.penalty = l.penalty, min(2*l.penalty+3, maxPenalty) }

// Recall waits until every piece is settled, and has from go on behind the last that was accepted.
func (l *Lender) Recall(from *window.Window) {
	if l.last == nil {
		return
	}
	pool.Await(l.last.settled)
	offset, at, refused := l.last.End, l.last.EndAt, l.refused.Swap(nil)
	if refused != nil {
		offset, at = refused.Offset, refused.At
	}
	if l.file != nil {
		from.MoveTo(offset, at)
	} else {
		from.Unsplit(l.back, at)
	}
	switch l.last, l.file, l.back = nil, nil, nil; {
	case refused == nil:
	case refused.verdict == TooMuch && l.shrunk < maxShrinks:
		l.shrunk++
	default:
		l.joints = nil
		l.backOff()
	}
}
