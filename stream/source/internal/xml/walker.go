package xml

import (
	"strings"

	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/lend"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/source/internal/format"
)

// walker is the format.Walker of XML.
type walker struct {
	input      *input
	scanner    markup.Scanner
	in         *element
	depth      int // of that element in the scanner
	namespaces *markup.Namespaces
	head       format.Head
}

func (w *walker) Seek(c format.Container, p format.Point) {
	w.in, w.depth, w.namespaces = c.(*element), 0, w.input.around
	cfg := w.input.config(p)
	cfg.Outside = max(w.in.depth-1, 0)
	w.scanner.Restart(w.input.From(p), cfg)
	w.scanner.Watch(markup.Everything)
	switch tag := w.in.tag; {
	case tag != nil:
		w.scanner.Inside(tag.Tag(0), tag.At)
		w.depth, w.namespaces = 1, tag.Namespaces.Within(tag.Tag(0), tag.DTD)
	case p.Offset > 0:
		w.scanner.AfterRoot()
	}
}

func (w *walker) Here() format.Point {
	offset, at := w.scanner.Here()
	return format.Point{Offset: offset, At: at, State: w.scanner.DTD}
}

func (w *walker) Consumed() int64 { return w.scanner.Offset + int64(w.scanner.Pos) }

// isEmpty reports whether the element is an empty-element tag, behind which come its siblings.
func (w *walker) isEmpty() bool {
	return w.in.tag != nil && strings.HasSuffix(w.in.tag.Tag(0), "/>")
}

func (w *walker) Gather(m format.Members) {
	if w.isEmpty() {
		return
	}
	held := m.(*members)
	first := len(held.tree.Nodes)
	held.tree.Namespaces = w.namespaces
	w.scanner.Forest(&held.tree.Tree)
	held.added(first, w.Consumed())
}

func (w *walker) Lend(m format.Members) func(accept func(from, to format.Point)) {
	held := m.(*members)
	if w.isEmpty() {
		return nil
	}
	if held.tree.Namespaces = w.namespaces; held.piece == nil {
		held.piece = new(markup.Piece)
	}
	loan := w.scanner.Lend(held.piece)
	if loan == nil {
		return nil
	}
	return func(accept func(from, to format.Point)) {
		held.piece.Settle(func() lend.Verdict { return held.piece.Index(&held.tree.Tree) }, func() {
			held.added(0, loan.End)
			dtd := held.piece.DTD
			accept(format.Point{Offset: loan.Offset, At: loan.At, State: dtd}, format.Point{Offset: loan.End, At: loan.EndAt, State: dtd})
		})
	}
}

func (w *walker) Recall() { w.scanner.Recall() }

func (w *walker) Next() (format.Head, bool, error) {
	s := &w.scanner
	if w.in.badTag != nil || w.isEmpty() {
		return format.Head{}, false, w.in.badTag
	}
	s.Tolerant, s.Soft = w.input.Tolerant, nil
	for {
		t, err := s.Next(w.depth)
		start := s.Offset + int64(s.Pos)
		if err == nil && t.Kind == markup.Start {
			start -= int64(len(t.Tag))
		}
		switch {
		case s.Soft != nil && (err != nil || s.SoftOffset < start || t.Kind > markup.Start):
			return format.Head{}, false, s.Soft
		case err != nil || t.Kind > markup.Start:
			return format.Head{}, false, err
		case t.Kind == markup.Start:
			if s.DTD.HasMarkup() && !w.input.expanded {
				return format.Head{}, false, fault.At(s.Name, s.OpenAt(w.depth+1), "an entity of this document holds elements, and none of the first document's does").
					WithHint("give this document as a file of its own")
			}
			w.head = format.Head{Name: strings.Clone(markup.TagName(borrow.String(t.Tag))), CanEnter: true}
			w.head.Offset, w.head.At = start, s.OpenAt(w.depth+1)
			return w.head, true, nil
		}
	}
}

func (w *walker) Hold(m format.Members, limit int, tolerant bool) (ok bool, bad, err error) {
	held, s := m.(*members), &w.scanner
	held.tree.Namespaces, s.Tolerant = w.namespaces, tolerant
	ok, err = s.Hold(&held.tree.Tree, limit, nil)
	held.added(0, w.Consumed())
	if bad, err = w.verdict(tolerant, err); err != nil || !ok {
		return false, nil, err
	}
	return true, bad, nil
}

// verdict tells a fault that was tolerated from one that ends the reading.
func (w *walker) verdict(tolerant bool, failure error) (bad, err error) {
	switch soft := w.scanner.Soft; {
	case soft == nil:
		return nil, failure
	case tolerant && failure == nil:
		return soft, nil
	default:
		return nil, soft
	}
}

func (w *walker) Skip(tolerant bool) (bad, err error) {
	if w.scanner.Tolerant = tolerant; tolerant || w.scanner.Soft == nil {
		err = w.scanner.Skip(w.depth + 1)
	}
	return w.verdict(tolerant, err)
}

func (w *walker) Enter() format.Container {
	e := &element{input: w.input, start: w.Here(), depth: w.in.depth + 1, tagOffset: w.head.Offset}
	e.tag = &values{File: w.input.Name, Namespaces: w.namespaces, settled: true}
	e.tag.SetTag(w.scanner.Open(w.depth+1), w.head.At, w.scanner.DTD)
	if w.scanner.Soft != nil {
		e.badTag = w.scanner.Soft
	}
	return e
}
