package source

import (
	"bytes"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/demand"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/vector"
	"github.com/talstream/talstream/stream/internal/window"
)

type jsonFormat struct{ *Source }

func (f jsonFormat) newWalker() walker   { return new(jsonWalker) }
func (f jsonFormat) newMembers() members { return &jsonMembers{jsonTree: jsonTree{file: f.name()}} }

func (s *Source) openJSON() (scope.Value, error) {
	s.format, s.top = jsonFormat{s}, s.newRegion(valueShape, point{0, fault.Start}, s.Demand)
	p := s.top.newPass(s.top.start)
	defer p.stop()
	h, _, err := p.walker.next()
	if err != nil {
		return scope.Value{}, err
	}
	if h.container {
		if w := p.walker.(*jsonWalker); w.Buf[w.Pos] == '[' {
			s.Demand = s.Demand.AsList()
		}
		return p.adopt(h, s.Demand).value(), nil
	}
	b := p.newBatch()
	if _, err := p.hold(b, h); err != nil {
		return scope.Value{}, err
	}
	p.passed(s.top.start, false)
	return b.members.value(0), nil
}

type jsonWalker struct {
	jsonChecker
	skimmer jsonSkimmer
	in      *region
	first   bool     // no member of the region comes before Pos
	member  jsonNode // the key that next read, relative to kept
}

func (w *jsonWalker) seek(r *region, p point) {
	w.jsonChecker = jsonChecker{Window: w.Window, limits: r.Limits, encodingFlag: r.Input.EncodingFlag, kept: -1, moved: true}
	w.Reset(r.from(p))
	w.in, w.first = r, p == r.start
}

func (w *jsonWalker) here() point { return point{w.Offset + int64(w.Pos), w.Position(w.Pos)} }

func (w *jsonWalker) consumed() int64 { return w.Offset + int64(w.Pos) }

// begin notes that the text of m goes on with Buf[from], and returns the shift between the two.
func (w *jsonWalker) begin(m *jsonMembers, from int) int {
	if len(m.text) == 0 {
		m.at, m.base = w.Position(from), w.Offset+int64(from)
	}
	return len(m.text) - from
}

func (w *jsonWalker) gather(held members) {
	if w.in.Plain || w.in.shape == valueShape || w.Pos == len(w.Buf) {
		return
	}
	s, m, from := &w.skimmer, held.(*jsonMembers), w.Pos
	if w.moved || s.end <= w.Pos {
		s.text, s.end, w.moved = vector.BytesOf(w.Buf), w.Pos+vector.Chars(w.Buf[w.Pos:]), false
		s.bitmaps.Classify(jsonClasses, w.Buf[:s.end], w.Pos)
	}
	shift := w.begin(m, from)
	for len(m.nodes) < maxNodes {
		p, top := s.space(w.Pos), len(m.nodes)
		if w.in.shape != recordsShape && !w.first {
			if s.text.At(p) != ',' {
				break
			}
			p = s.space(p + 1)
		}
		end := s.member(&m.jsonTree, p, w.in.shape == objectShape, shift, w.limits.Depth-w.in.depth)
		if end == 0 || end-p > w.limits.Record || !w.endsMember(end) {
			m.nodes = m.nodes[:top]
			break
		}
		m.tops, w.Pos, w.first = append(m.tops, int32(top)), end, false
	}
	m.text = append(m.text, w.Buf[from:w.Pos]...)
}

// maxNodes keeps a batch of tiny values from being many times the size of its text.
const maxNodes = window.Size / 16

// endsMember reports whether it is plain that the value before end is all of a member.
func (w *jsonWalker) endsMember(end int) bool {
	if w.Buf[end-1]|0x20 == '}' {
		return true
	}
	if end >= w.skimmer.end {
		return false
	}
	next := w.Buf[end]
	return next == '\n' || next == '\r' || w.in.shape != recordsShape && (next == ',' || next == ' ' || next|0x20 == '}')
}

func (w *jsonWalker) next() (h head, ok bool, err error) {
	w.kept, w.member = -1, jsonNode{}
	switch w.in.shape {
	case recordsShape:
		ok, err = w.space() != endOfInput, w.failed
	case valueShape:
		if ok = w.first; !ok && w.space() != endOfInput {
			err = w.Errorf(w.Pos, "invalid JSON: more follows the document").
				WithHint("for one value after another, use --data-format ndjson")
		}
	case listShape:
		ok, err = w.nextMember('[', w.first)
	default:
		if ok, err = w.nextMember('{', w.first); ok {
			h.name, err = w.readKey()
		}
	}
	if ok && err == nil && w.space() == endOfInput {
		err = w.unexpected("a value")
	}
	if err == nil {
		err = w.failed
	}
	if !ok || err != nil {
		return head{}, false, err
	}
	w.first = false
	h.offset, h.at = w.Offset+int64(w.Pos), w.Position(w.Pos)
	h.container = w.Buf[w.Pos]|0x20 == '{' && w.in.shape != recordsShape
	return h, true, nil
}

// readKey reads a key and its colon, and leaves the window holding them.
func (w *jsonWalker) readKey() (string, error) {
	w.space()
	w.kept, w.keptLimit = w.Pos, w.limits.Record
	if err := w.key(); err != nil {
		return "", err
	}
	key := w.Buf[w.kept+1 : w.Pos]
	key = key[:bytes.LastIndexByte(key, '"')]
	w.member = jsonNode{key: 1, keyLen: int32(len(key)), keyIsEscaped: bytes.IndexByte(key, '\\') >= 0}
	return string(appendUnescaped(nil, borrow.String(key))), nil
}

// gjsonDepth is the deepest value that gjson indexes: it reads a container again for each level around it.
const gjsonDepth = 64

func (w *jsonWalker) hold(held members, limit int, tolerant bool) (ok bool, bad, err error) {
	m := held.(*jsonMembers)
	if w.kept < 0 {
		w.kept = w.Pos
	}
	w.keptLimit, w.deepest, w.values = limit, 0, 0
	skipped := w.Pos - w.kept // the key
	if bad = w.value(w.in.depth); bad == nil && w.in.shape == recordsShape {
		bad = w.checkRecordEnd()
	}
	if bad != nil && w.failed == nil && tolerant && !w.skipBad(skipped) {
		return false, nil, bad
	}
	switch {
	case w.failed == errPastLimit || w.failed == nil && bad == nil && w.Pos-w.kept-skipped > limit:
		return false, nil, nil
	case w.failed != nil:
		return false, nil, w.failed
	case bad != nil && !tolerant:
		return false, nil, bad
	}

	w.begin(m, w.kept)
	m.text = append(m.text, w.Buf[w.kept:w.Pos]...)
	m.tops, m.nodes = append(m.tops, 0), slices.Grow(m.nodes, w.values)
	raw := borrow.String(m.text[skipped:])
	switch {
	case bad != nil:
		w.member.start, w.member.end = int32(skipped), int32(skipped+len(strings.TrimRight(raw, " \t\r\n")))
		m.nodes = append(m.nodes, w.member)
	case w.deepest-w.in.depth <= gjsonDepth:
		m.index(gjson.Parse(raw), w.member)
	default:
		s := &w.skimmer
		s.text, s.end, w.moved = vector.BytesOf(w.Buf), w.Pos, true
		s.bitmaps.Classify(jsonClasses, w.Buf[:s.end], w.kept)
		s.member(&m.jsonTree, w.kept, skipped > 0, -w.kept, w.limits.Depth)
	}
	return true, bad, nil
}

// checkRecordEnd makes sure that a scalar is the last thing on its line, so that no part of a
// broken record is taken for a whole one.
func (w *jsonWalker) checkRecordEnd() error {
	if w.Buf[w.Pos-1]|0x20 == '}' {
		return nil
	}
	length := w.Pos - w.kept
	for w.accept(' ', '\t') {
	}
	if b := w.peek(); b != '\n' && b != '\r' && b != endOfInput {
		return w.unexpected("the end of the line")
	}
	w.Pos = w.kept + length
	return nil
}

// skipBad moves to the end of a malformed record, and reports whether it is safe to go on from there.
func (w *jsonWalker) skipBad(skipped int) bool {
	cutShort := w.cutShort
	if w.Pos = w.kept + skipped; w.in.shape != recordsShape {
		return w.skipBadItem() || w.failed != nil
	}
	w.skipBadLines()
	return !cutShort || len(bytes.TrimSpace(w.Buf[w.Pos:])) > 0
}

func (w *jsonWalker) skip() error {
	w.kept = -1
	return w.value(w.in.depth)
}

func (w *jsonWalker) enter(d *demand.Node) *region {
	shape, start := listShape, w.here()
	if w.Buf[w.Pos] == '{' {
		shape = objectShape
	}
	start.offset, start.at.Column = start.offset+1, start.at.Column+1
	r := w.in.newRegion(shape, start, d)
	r.depth = w.in.depth + 1
	return r
}
