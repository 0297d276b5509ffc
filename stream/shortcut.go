package stream

import (
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/vector"
)

// shortcut writes the flat form of one or more elements. If it declines, it has written nothing,
// and the general path will meet whatever stopped it.
func (r *renderer) shortcut(s *tal.Shortcut) bool {
	// All values come first, since reading data may flush the output.
	texts := &r.texts
	var nulls uint
	for i := range s.Pieces {
		p := &s.Pieces[i]
		v, err := p.Value.Eval(&r.env)
		switch kind := v.Kind(); {
		case err != nil || kind == scope.Default || v.IsMarkup():
			return false
		case kind == scope.String:
			texts[i] = v.Str()
		case kind == scope.Null && !p.InString:
			nulls |= 1 << i
		default:
			if texts[i], err = r.Eval.Text(v, &r.env); err != nil {
				return false
			}
		}
	}
	buf := r.out.Buf
	for i := range s.Pieces {
		p := &s.Pieces[i]
		if buf = append(buf, p.Before...); nulls>>i&1 != 0 {
			continue
		}
		if p.Attribute != "" {
			buf = append(buf, p.Attribute...)
		}
		var plain int
		if buf, plain = vector.AppendPlain(buf, texts[i]); plain < len(texts[i]) {
			var err error
			if buf, err = markup.Escape(buf, texts[i][plain:], p.Mode, nil); err != nil {
				return false
			}
		}
		if p.Attribute != "" {
			buf = append(buf, '"')
		}
	}
	if len(buf)-len(r.out.Buf) > r.limits.Record {
		return false // a string: may be past its limit
	}
	r.out.Buf = append(buf, s.Tail...)
	return true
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
