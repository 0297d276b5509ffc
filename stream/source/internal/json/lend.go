package json

import (
	"bytes"

	"github.com/talstream/talstream/stream/internal/lend"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// joints run to the end of the first key of the next record, or else to its opening bracket.
var joints = &lend.Syntax{Closers: "}]", Joint: func(text []byte) int {
	n := bytes.IndexAny(text, "{[") + 1
	if key := bytes.IndexByte(text[n:], ':'); n > 0 && text[n-1] == '{' && key >= 0 && bytes.IndexByte(text[:n], '\n') < 0 {
		return n + key // with no line break to go by, nested objects look the same up to here
	}
	return n
}}

func (w *walker) Lend(held format.Members) func(accept func(from, to format.Point)) {
	if w.cfg.Plain || w.first || w.failed != nil || w.in.syntax != inLines && w.in.syntax != inList {
		return nil
	}
	m := held.(*members)
	if w.lender == nil {
		w.lender = new(lend.Lender)
	}
	if !w.lender.Willing() {
		return nil
	}
	if m.piece == nil {
		m.piece = new(walker)
	}
	p := m.piece
	p.cfg, p.in, p.limits, p.moved = w.cfg, w.in, w.limits, true
	w.moved, w.kept = true, -1
	return format.Framing(w.lender.Lend(&w.Window, &p.Window, joints), func() lend.Verdict {
		switch p.Gather(m); {
		case p.Pos == len(p.Buf):
			return lend.Good
		case len(m.nodes) >= format.MaxNodes:
			return lend.TooMuch
		}
		return lend.Wrong
	})
}

func (w *walker) Recall() {
	if w.lender != nil {
		w.lender.Recall(&w.Window)
	}
}
