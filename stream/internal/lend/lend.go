// Package lend lets several goroutines frame one input.
//
// The reader of an input stands between two records. Its Lender cuts off a piece that ends where
// another record seems to begin, and a worker reads that as if it followed the piece before. Pieces
// are then settled in order. One is accepted if its predecessor was, and it has ended between two
// records: so each accepted piece began at a true boundary. From the first that is not accepted, all
// text goes back to the reader. A wrong guess, or a fault in the input, thus costs only time, and
// whatever has to be reported is met by the reader, in its place.
package lend

import (
	"bytes"
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/pool"
	"github.com/talstream/talstream/stream/internal/window"
)

// Syntax is what a Lender has to know of a format.
type Syntax struct {
	// Closers are the bytes that a record ends with.
	Closers string
	// Joint returns how much of text, which follows a record, looks the same behind most others, or 0.
	Joint func(text []byte) int
}

// Lender cuts the pieces of one window. One goroutine at a time may call its methods.
type Lender struct {
	joints [][]byte // that have been seen at true boundaries
	shrunk int      // how often the size of a piece has been halved
	// After a failure it declines for a while, and for longer if that keeps happening.
	pause, penalty int

	last    *Piece
	refused atomic.Bool
	first   Piece   // that was refused
	verdict Verdict // on that
	back    []byte  // its text, and that of all later pieces
}

const (
	maxJoints    = 8
	longestJoint = 128
	maxShrinks   = 4
	maxPenalty   = 255
)

// Piece is a stretch of input that has been lent. It must be settled.
type Piece struct {
	Offset, End int64
	At, EndAt   fault.Position

	lender  *Lender
	text    []byte
	before  <-chan struct{} // nil for the first
	settled chan struct{}
}

// Verdict is what a worker has made of a piece.
type Verdict uint8

// The verdicts.
const (
	Wrong   Verdict = iota // it does not end between two records, or only the reader can deal with it
	TooMuch                // a smaller one might do
	Good
)

// Willing reports whether it is worth trying to Lend now.
func (l *Lender) Willing() bool {
	if l.pause > 0 {
		l.pause--
		return false
	}
	return !l.refused.Load()
}

// Lend moves the next piece of from into to, or returns nil. Either way from drops all that it has
// consumed, and the caller must Recall before it reads there again.
func (l *Lender) Lend(from, to *window.Window, syntax *Syntax) *Piece {
	size := max(cmp.Or(from.Size, window.Size)>>l.shrunk, 1)
	seen := from.Split(to, size, func(text []byte) int {
		if l.last == nil {
			l.learn(text[:syntax.Joint(text[:min(len(text), longestJoint)])])
		}
		return l.guess(text, syntax.Closers)
	})
	if len(to.Buf) == 0 {
		if seen == size {
			l.backOff()
		}
		return nil
	}
	p := &Piece{Offset: to.Offset, At: to.At, End: from.Offset, EndAt: from.At, lender: l, text: to.Buf, settled: make(chan struct{})}
	if l.last != nil {
		p.before = l.last.settled
	}
	l.last, l.penalty = p, max(l.penalty-1, 0)
	return p
}

func (l *Lender) learn(joint []byte) {
	if len(joint) > 0 && !slices.ContainsFunc(l.joints, func(known []byte) bool { return bytes.Equal(known, joint) }) {
		l.joints = append(l.joints[max(len(l.joints)+1-maxJoints, 0):], slices.Clone(joint))
	}
}

// guess returns the last place in text where a known joint follows a closer, or 0.
func (l *Lender) guess(text []byte, closers string) int {
	for end := len(text); len(l.joints) > 0; {
		if end = bytes.LastIndexAny(text[:end], closers); end < 0 {
			break
		}
		for _, joint := range l.joints {
			if bytes.HasPrefix(text[end+1:], joint) {
				return end + 1
			}
		}
	}
	return 0
}

func (l *Lender) backOff() { l.pause, l.penalty = l.penalty, min(2*l.penalty+3, maxPenalty) }

// Recall waits until every piece is settled, and gives the text of those that were refused back to from.
func (l *Lender) Recall(from *window.Window) {
	if l.last == nil {
		return
	}
	pool.Await(l.last.settled)
	if l.last = nil; !l.refused.Swap(false) {
		return
	}
	from.Unsplit(l.back, l.first.Offset, l.first.At)
	if l.back = nil; l.verdict == TooMuch && l.shrunk < maxShrinks {
		l.shrunk++
	} else {
		l.joints = nil
		l.backOff()
	}
}

// Settle has judge read the piece, and waits for those before it. If all are good, accept has the
// last word, before any later piece is settled.
func (p *Piece) Settle(judge func() Verdict, accept func() bool) (accepted bool) {
	defer close(p.settled)
	verdict := Wrong
	defer func() { // also after a panic, since others wait for this
		if p.before != nil {
			pool.Await(p.before)
		}
		l := p.lender
		if accepted = verdict == Good && !l.refused.Load() && accept(); accepted {
			return
		}
		if !l.refused.Swap(true) {
			l.first, l.verdict = *p, verdict
		}
		l.back = append(l.back, p.text...)
	}()
	verdict = judge()
	return
}
