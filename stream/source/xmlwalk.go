package source

import (
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/markup"
)

type xmlFormat struct {
	*Source
	dtd *markup.DTD
}

func (s *Source) openXML() (scope.Value, error) {
	f, start := &xmlFormat{Source: s}, point{0, fault.Start}
	scanner := markup.NewScanner(s.from(start), f.config())
	scanner.Watch(markup.Everything)
	for scanner.Depth() == 0 {
		if _, err := scanner.Next(0); err != nil {
			return scope.Value{}, err
		}
	}
	if scanner.DTD.HasMarkup() {
		// The rest is read through an expander, so that the elements in entities have offsets too.
		raw := s.store
		scanner.Restart(s.from(start), f.config())
		raw.skipping = func() span { return span{0, scanner.Offset} }
		s.store = s.newStore(raw.text, nil)
		s.store.pipe, s.store.beneath = scanner.Expand(), raw
	}
	s.format, s.top = f, s.newRegion(documentShape, start, s.Demand.Element())
	return s.top.value(), nil
}

func (f *xmlFormat) config() markup.Config {
	return markup.Config{Limits: f.Limits, EncodingFlag: f.Input.EncodingFlag, Plain: f.Plain, Metered: true}
}

func (f *xmlFormat) newWalker() walker   { return &xmlWalker{format: f} }
func (f *xmlFormat) newMembers() members { return &xmlMembers{Tree: Tree{File: f.name()}} }

type xmlMembers struct {
	Tree
	tops []int32
}

func (m *xmlMembers) reset()                    { m.Reset(); m.tops = m.tops[:0] }
func (m *xmlMembers) count() int                { return len(m.tops) }
func (m *xmlMembers) name(i int) string         { return m.Name(int(m.tops[i])) }
func (m *xmlMembers) size(i int) int            { return len(m.Markup(int(m.tops[i]))) }
func (m *xmlMembers) value(i int) scope.Value   { return m.Element(int(m.tops[i])) }
func (m *xmlMembers) origin(i int) scope.Origin { return m.Origin(int(m.tops[i])) }
func (m *xmlMembers) settle()                   { m.settled = true }

// added takes in the nodes from first on.
func (m *xmlMembers) added(first int) {
	for node := int32(first); int(node) < len(m.Nodes); node = m.Nodes[node].After {
		m.tops = append(m.tops, node)
	}
}

type xmlWalker struct {
	format     *xmlFormat
	scanner    markup.Scanner
	in         *region
	depth      int // of the region's element in the scanner
	namespaces *markup.Namespaces
	head       head
}

func (w *xmlWalker) seek(r *region, p point) {
	cfg := w.format.config()
	if p.offset > 0 {
		cfg.DTD, cfg.Outside = w.format.dtd, max(r.depth-1, 0)
	}
	w.scanner.Restart(r.from(p), cfg)
	w.scanner.Watch(markup.Everything)
	w.in, w.depth, w.namespaces = r, 0, nil
	switch {
	case r.shape == elementShape:
		w.scanner.Inside(r.tag.Tag(0), r.tag.At)
		w.depth, w.namespaces = 1, r.tag.Namespaces.Within(r.tag.Tag(0), r.tag.DTD)
	case p.offset > 0:
		w.scanner.AfterRoot()
	}
}

func (w *xmlWalker) here() point {
	offset, at := w.scanner.Here()
	return point{offset, at}
}

func (w *xmlWalker) consumed() int64 { return w.scanner.Offset + int64(w.scanner.Pos) }

// isEmpty reports whether the region is an empty-element tag, behind which come its siblings.
func (w *xmlWalker) isEmpty() bool {
	return w.in.tag != nil && strings.HasSuffix(w.in.tag.Tag(0), "/>")
}

func (w *xmlWalker) gather(m members) {
	if w.isEmpty() {
		return
	}
	held := m.(*xmlMembers)
	first := len(held.Nodes)
	held.Namespaces = w.namespaces
	w.scanner.Forest(&held.Tree.Tree)
	held.added(first)
}

func (w *xmlWalker) next() (head, bool, error) {
	s := &w.scanner
	if w.in.badTag != nil || w.isEmpty() {
		return head{}, false, w.in.badTag
	}
	s.Tolerant, s.Soft = w.in.Tolerant, nil
	for {
		t, err := s.Next(w.depth)
		start := s.Offset + int64(s.Pos)
		if err == nil && t.Kind == markup.Start {
			start -= int64(len(t.Tag))
		}
		switch {
		case s.Soft != nil && (err != nil || s.SoftOffset < start || t.Kind > markup.Start):
			return head{}, false, s.Soft
		case err != nil || t.Kind > markup.Start:
			return head{}, false, err
		case t.Kind == markup.Start:
			if w.depth == 0 {
				w.format.dtd = s.DTD
			}
			w.head = head{strings.Clone(markup.TagName(borrow.String(t.Tag))), start, s.OpenAt(w.depth + 1), true}
			return w.head, true, nil
		}
	}
}

func (w *xmlWalker) hold(m members, limit int, tolerant bool) (ok bool, bad, err error) {
	held, s := m.(*xmlMembers), &w.scanner
	held.Namespaces, s.Tolerant = w.namespaces, tolerant
	ok, err = s.Hold(&held.Tree.Tree, limit)
	held.added(0)
	switch {
	case s.Soft == nil:
		return ok, nil, err
	case tolerant && err == nil:
		return ok, s.Soft, nil
	}
	return false, nil, s.Soft
}

func (w *xmlWalker) skip() error {
	if w.scanner.Soft != nil {
		return w.scanner.Soft
	}
	w.scanner.Tolerant = false
	return w.scanner.Skip(w.depth + 1)
}

func (w *xmlWalker) enter(d *demand.Node) *region {
	r := w.in.newRegion(elementShape, w.here(), d.Element())
	r.depth, r.tagOffset = w.in.depth+1, w.head.offset
	r.tag = &xmlTree{File: r.name(), Namespaces: w.namespaces, settled: true}
	r.tag.SetTag(w.scanner.Open(w.depth+1), w.head.at, w.scanner.DTD)
	if w.scanner.Soft != nil {
		r.badTag = w.scanner.Soft
	}
	return r
}
