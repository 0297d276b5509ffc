package stream

import (
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/vector"
)

// shortcut writes the flat form of one or more elements. If it declines, it has written nothing,
// and the general path will meet whatever stopped it.
func (r *renderer) shortcut(s *tal.Shortcut) bool {
	buf, ok := r.appendShortcut(r.out.Buf, s)
	if ok {
		r.out.Buf = buf
	}
	return ok
}

// appendShortcut adds to buf, which goes on from the output's buffer and is not yet a part of it.
func (r *renderer) appendShortcut(buf []byte, s *tal.Shortcut) (_ []byte, ok bool) {
	var record scope.Record // that the last path started from
	var at int64
	start := len(buf)
	for i := range s.Pieces {
		p := &s.Pieces[i]
		if n := len(buf); len(p.Before) <= 32 && cap(buf)-n >= 32 {
			room := buf[n : n+32]
			*(*[16]byte)(room) = p.Head[0]
			*(*[16]byte)(room[16:]) = p.Head[1]
			buf = buf[:n+len(p.Before)]
		} else {
			buf = append(buf, p.Before...)
		}
		if !p.SameRoot {
			if record = nil; len(p.Path) > 0 {
				var c scope.Container
				c, at = r.env.Local(p.Path[0]).Plain()
				record, _ = c.(scope.Record)
			}
		}
		text, form := "", scope.Declined
		if record != nil {
			text, form = record.Field(at, p.Path[1:], p.Mode == markup.InText)
		}
		if form == scope.Declined {
			var null bool
			if text, null, ok = r.evaluatePiece(p); !ok {
				return nil, false
			} else if null {
				continue
			}
		}

		if p.Attribute != "" {
			buf = append(buf, p.Attribute...)
		}
		var plain int
		if form == scope.Escaped {
			buf = append(buf, text...)
		} else if buf, plain = vector.AppendPlain(buf, text); plain < len(text) {
			var err error
			if buf, err = markup.Escape(buf, text[plain:], p.Mode, nil); err != nil {
				return nil, false
			}
		}
		if p.Attribute != "" {
			buf = append(buf, '"')
		}
	}
	buf = append(buf, s.Tail...)
	return buf, len(buf)-start <= r.limits.Record // or else a string: may be past its limit
}

func (r *renderer) evaluatePiece(p *tal.Piece) (text string, null, ok bool) {
	buffered := len(r.out.Buf)
	v, err := p.Value.Eval(&r.env)
	if err != nil || v.Kind() == scope.Default || v.IsMarkup() {
		return "", false, false
	}
	if null = v.Kind() == scope.Null && !p.InString; !null {
		text, err = r.Eval.Text(v, &r.env)
	}
	// Waiting for data flushes the output, from under what has been appended to it.
	return text, null, err == nil && len(r.out.Buf) == buffered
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
		if strings.Contains(borrow.String(tag), attributes[i].Name) {
			return true
		}
	}
	return false
}
