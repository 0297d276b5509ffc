package stream

import (
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/vector"
)

// shortcut writes the flat form of one or more elements. If it declines, it has written nothing,
// and the general path will meet whatever stopped it.
func (r *renderer) shortcut(s *tal.Shortcut) bool {
	// All values come first, since reading data may flush the output.
	texts := r.texts[:len(s.Pieces)]
	if !r.evaluatePieces(s, texts) {
		return false
	}
	buf, ok := appendPieces(r.out.Buf, s, texts)
	if ok {
		r.out.Buf = buf
	}
	return ok
}

func (r *renderer) evaluatePieces(s *tal.Shortcut, texts []pieceText) bool {
	var record scope.Record // that the last path started from
	var at int64
	size := s.Size + len(s.Tail)
	for i := range texts {
		p, t := &s.Pieces[i], &texts[i]
		if !p.SameRoot {
			record = nil
			if len(p.Path) > 0 {
				var c scope.Container
				c, at = r.env.Local(p.Path[0]).Plain()
				record, _ = c.(scope.Record)
			}
		}
		if t.form = scope.Declined; record != nil {
			t.text, t.form = record.Field(at, p.Path[1:], p.Mode == markup.InText)
		}
		if t.form == scope.Declined && !r.evaluatePiece(p, t) {
			return false
		}
		size += len(t.text)
	}
	return size <= r.limits.Record // or else a string: may be past its limit
}

func appendPieces(buf []byte, s *tal.Shortcut, texts []pieceText) (_ []byte, ok bool) {
	for i := range texts {
		p, t := &s.Pieces[i], &texts[i]
		if n := len(buf); len(p.Before) <= 32 && cap(buf)-n >= 32 {
			room := buf[n : n+32]
			*(*[16]byte)(room), *(*[16]byte)(room[16:]) = p.Head[0], p.Head[1]
			buf = buf[:n+len(p.Before)]
		} else {
			buf = append(buf, p.Before...)
		}
		if t.form == scope.Declined {
			continue
		}
		if p.Attribute != "" {
			buf = append(buf, p.Attribute...)
		}
		var plain int
		if t.form == scope.Escaped {
			buf = append(buf, t.text...)
		} else if buf, plain = vector.AppendPlain(buf, t.text); plain < len(t.text) {
			var err error
			if buf, err = markup.Escape(buf, t.text[plain:], p.Mode, nil); err != nil {
				return nil, false
			}
		}
		if p.Attribute != "" {
			buf = append(buf, '"')
		}
	}
	return append(buf, s.Tail...), true
}

// pieceText is the value of a Piece. For null its form stays Declined.
type pieceText struct {
	text string
	form scope.Form
}

func (r *renderer) evaluatePiece(p *tal.Piece, t *pieceText) bool {
	v, err := p.Value.Eval(&r.env)
	switch kind := v.Kind(); {
	case err != nil || kind == scope.Default || v.IsMarkup():
		return false
	case kind == scope.Null && !p.InString:
		t.text = ""
		return true
	case kind == scope.String:
		t.text = v.Str()
	default:
		t.text, err = r.Eval.Text(v, &r.env)
	}
	t.form = scope.Literal
	return err == nil
}

// repeatUncounted is the short cut for a loop inside a record, over items that are in memory: it
// keeps no state for the built-in repeat. If it declines, it has done nothing.
func (r *renderer) repeatUncounted(el *tal.Element) (done bool, err error) {
	part := &el.Repeats[0]
	v, err := part.Items.Items(&r.env)
	if err != nil || v.Kind() != scope.List && v.Kind() != scope.Node {
		return err == nil && v.Kind() == scope.Missing, nil
	}
	if v.Stream() != nil {
		return false, nil
	}
	items, at := v.Container()
	slot := r.env.Mark()
	r.env.Push(part.Name, v)
	for cursor := int64(0); err == nil; {
		if v, cursor, err = items.Next(at, cursor, &r.env); err != nil {
			err = r.failed(el, part.Items, err)
		} else if v.Kind() == scope.Missing {
			break
		} else {
			r.env.Set(slot, v)
			if err = r.instance(el, nil); err == nil {
				err = r.tick()
			}
		}
	}
	r.env.Pop(slot)
	return true, err
}

// mayHave reports whether a tag may have one of the attributes, which would be set in place.
func mayHave(tag []byte, attributes []tal.Assignment) bool {
	for i := range attributes {
		if strings.Contains(vector.String(tag), attributes[i].Name) {
			return true
		}
	}
	return false
}
