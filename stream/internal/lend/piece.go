package lend

import (
	"io"

	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/pool"
	"github.com/talstream/talstream/stream/internal/window"
)

// Piece is a stretch of input that has been lent. It must be settled.
type Piece struct {
	Offset, End int64
	At, EndAt   fault.Position // once it has been fetched

	lender *Lender
	name   string
	window *window.Window
	text   []byte
	file   io.ReaderAt // nil if the window has the text already
	before *Piece      // nil for the first

	fetched, lost   bool
	verdict         Verdict
	placed, settled chan struct{} // closed when EndAt is known, and when it is known whether p is accepted
}

// Verdict is what a worker has made of a piece.
type Verdict uint8

// The verdicts.
const (
	Wrong   Verdict = iota // it does not end between two records, or only the reader can deal with it
	TooMuch                // a smaller one might do
	Good
)

// Fetch makes the piece the whole text of its window, which is then Cut, and reports whether it
// could be read. Later pieces wait for this call. Only the first does anything.
func (p *Piece) Fetch() bool {
	if p.fetched {
		return !p.lost
	}
	defer close(p.placed)
	p.fetched = true
	text, length := p.window.Buf, int(p.End-p.Offset)
	if p.file != nil {
		if cap(text) < length+window.Padding {
			text = make([]byte, 0, max(length, min(2*length, window.Size))+window.Padding)
		}
		n, _ := p.file.ReadAt(text[:length], p.Offset)
		text, p.lost = text[:n], n < length
	}
	if p.before != nil {
		pool.Await(p.before.placed)
		p.At = p.before.EndAt
	}
	p.EndAt = p.At.After(text)
	p.window.Reset(window.Input{Name: p.name, Offset: p.Offset, At: p.At})
	p.text, p.window.Buf, p.window.Cut = text, text, true
	return !p.lost
}

// Settle has judge read the piece, and waits for those before it. If all are good, accept has the
// last word, before any later piece is settled.
func (p *Piece) Settle(judge func() Verdict, accept func() bool) (accepted bool) {
	defer close(p.settled)
	defer func() { // also after a panic, since others wait for this
		if p.before != nil {
			pool.Await(p.before.settled)
			p.before = nil // or all pieces would stay in memory
		}
		l := p.lender
		if accepted = p.verdict == Good && l.refused.Load() == nil && accept(); accepted {
			return
		}
		if l.refused.CompareAndSwap(nil, p); p.file == nil {
			l.back = append(l.back, p.text...)
		}
	}()
	if p.Fetch() {
		p.verdict = judge()
	}
	return
}
