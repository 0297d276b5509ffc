package stream

import (
	"errors"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/borrow"
	"github.com/talstream/talstream/stream/internal/fault"
	"github.com/talstream/talstream/stream/internal/input"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
	"github.com/talstream/talstream/stream/internal/window"
)

// insertion is an Insert that has been evaluated.
type insertion struct {
	*tal.Insert
	owner    *tal.Element
	value    scope.Value // for a referent, the fallback or the zero Value
	referent string
}

func (in *insertion) isMarkup() bool {
	return in.Insert != nil && (in.Mode == markup.InMarkup || in.value.IsMarkup())
}

// assigned is an Assignment that has been evaluated.
type assigned struct {
	*tal.Assignment
	insertion insertion
	written   bool
}

func (r *renderer) prepare(in *insertion, el *tal.Element, insert *tal.Insert) (err error) {
	in.Insert, in.owner = insert, el
	if insert.Referent != nil {
		name, err := insert.Referent.Eval(&r.env)
		if err != nil {
			return r.failed(el, insert.Referent, err)
		}
		if in.referent = name.Str(); insert.Value == nil {
			return nil
		}
	}
	if in.value, err = insert.Value.Eval(&r.env); err != nil {
		return r.failed(el, insert.Value, err)
	}
	return nil
}

// assign evaluates an attribute, and adds it to those from first on. A later one of a name wins.
func (r *renderer) assign(el *tal.Element, a *tal.Assignment, first int) error {
	r.assigned = append(r.assigned, assigned{Assignment: a})
	last := len(r.assigned) - 1
	in := &r.assigned[last].insertion
	if err := r.prepare(in, el, &a.Insert); err != nil || in.value.Kind() == scope.Default && a.Referent == nil {
		r.assigned = r.assigned[:last]
		return err
	}
	for i := first; i < last; i++ {
		if r.SameName(r.assigned[i].Name, a.Name) {
			r.assigned[i], r.assigned = r.assigned[last], r.assigned[:last]
			break
		}
	}
	return nil
}

// writeTag writes a start tag under a name, with attributes set. If opened, it is no empty-element tag.
func (r *renderer) writeTag(t *tal.Tag, name string, set []assigned, opened bool) error {
	r.out.Buf = append(append(r.out.Buf, '<'), name...)
kept:
	for i := range t.Kept {
		a := &t.Kept[i]
		for j := range set {
			if r.SameName(a.NameIn(t.Text), set[j].Name) {
				set[j].written = true
				if err := r.assignment(&set[j], t.Space(a), a.NameIn(t.Text), t.Text[a.Name:a.End]); err != nil {
					return err
				}
				continue kept
			}
		}
		r.out.Buf = t.AppendKept(r.out.Buf, a)
	}
	for j := range set {
		if a := &set[j]; a.written {
			a.written = false
		} else if err := r.assignment(a, " ", a.Name, ""); err != nil {
			return err
		}
	}
	r.out.Buf = t.AppendTail(r.out.Buf, opened)
	return nil
}

func (r *renderer) writeEndTag(name string) {
	r.out.Buf = append(append(append(r.out.Buf, "</"...), name...), '>')
}

// assignment writes an attribute that is set. It was written as original, if it was there.
func (r *renderer) assignment(a *assigned, space, name, original string) error {
	in, to := &a.insertion, slot{markup.InAttribute, space, name, original, a.Boolean}
	if in.Referent != nil {
		return r.leavePlace(in, &to, withFallback)
	}
	if err := r.writeAttribute(in.value, &to); err != nil {
		return r.failed(in.owner, in.Value, err)
	}
	return nil
}

// slot says how a value is to be written.
type slot struct {
	mode markup.Mode

	// For an attribute:
	space, name, original string
	boolean               bool
}

func (r *renderer) writeAttribute(v scope.Value, to *slot) (err error) {
	switch {
	case v.Kind() == scope.Default && to.original != "":
		r.out.Buf = append(append(r.out.Buf, to.space...), to.original...)
		return nil
	case v.Kind() <= scope.Default:
		return nil
	case to.boolean:
		if is, err := v.Truth(&r.env); !is {
			return err
		}
		v = scope.StringOf(to.name)
	}
	r.out.Buf = append(append(append(r.out.Buf, to.space...), to.name...), `="`...)
	err = r.writeText(v, markup.InAttribute)
	r.out.Buf = append(r.out.Buf, '"')
	return err
}

// insert writes content. If that is markup, the attributes in set go on its top-level elements.
func (r *renderer) insert(in *insertion, set []assigned) error {
	if in.Referent != nil {
		return r.leavePlace(in, &slot{mode: in.Mode}, withFallback)
	}
	if err := r.writeContent(in.value, in.Mode, set); err != nil {
		return r.failed(in.owner, in.Value, err)
	}
	return nil
}

func (r *renderer) writeContent(v scope.Value, mode markup.Mode, set []assigned) error {
	switch {
	case v.Kind() <= scope.Default:
		return nil
	case mode == markup.InMarkup || v.IsMarkup() && mode == markup.InText:
		return r.writeStructure(v, set)
	}
	return r.writeText(v, mode)
}

func (r *renderer) writeText(v scope.Value, mode markup.Mode) error {
	text, err := r.Eval.Text(v, &r.env)
	if err == nil {
		r.out.Buf, err = r.escape(r.out.Buf, text, mode)
	}
	return err
}

func (r *renderer) escape(dst []byte, text string, mode markup.Mode) (_ []byte, err error) {
	if r.repairs != nil {
		return markup.Escape(dst, text, mode, &r.repairs.Characters)
	}
	if dst, err = markup.Escape(dst, text, mode, nil); err != nil {
		err = scope.Faultf("ValueError", "%v", err).WithHint("--repair removes such characters")
	}
	return dst, err
}

func (r *renderer) writeStructure(v scope.Value, set []assigned) (err error) {
	if c, at := v.Container(); v.Kind() == scope.Node {
		r.scratch, err = c.(scope.Element).AppendMarkup(r.scratch[:0], at)
	} else {
		err = r.checkStructure(v)
	}
	text := borrow.String(r.scratch)
	switch {
	case err != nil:
		return err
	case len(set) > 0:
		return r.writeWithAttributes(text, set)
	}
	r.out.Buf = append(r.out.Buf, text[r.out.Seam(text):]...)
	return nil
}

// checkStructure leaves in scratch the text of a value, if that can stand as markup.
func (r *renderer) checkStructure(v scope.Value) error {
	text, err := r.Eval.Text(v, &r.env)
	if err != nil {
		return err
	}
	if r.repairs != nil && !r.HTML {
		text = input.RepairMarkup(text, r.repairs)
	}
	if r.scratch, err = r.escape(r.scratch[:0], text, markup.InMarkup); err != nil || r.HTML {
		return err
	}
	cfg := r.Markup
	cfg.DTD = r.compiler.DTD
	return badStructure(r.fragments.CheckFragment(borrow.String(r.scratch), cfg))
}

func badStructure(err error) error {
	bad, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return err
	}
	return scope.Faultf("ValueError", "the structure is not well-formed at its line %d, column %d: %s", bad.Line, bad.Column, bad.Message).
		WithHint("without structure, the value is written as text")
}

// writeWithAttributes writes a fragment, and sets attributes on its top-level elements.
func (r *renderer) writeWithAttributes(text string, set []assigned) error {
	in := window.Input{Reader: strings.NewReader(text), At: fault.Start, Size: len(text) + 1}
	tokens := r.compiler.Tokenize(in, &tal.Surroundings{Context: tal.Undeclared})
	tokens.Watch(markup.Everything)
	var tag tal.Tag
	for seam := r.out.Seam(text); ; seam = 0 {
		t, err := tokens.Next(0)
		if err != nil {
			return badStructure(err)
		}
		r.out.Buf = append(append(r.out.Buf, t.Text[seam:]...), t.Lead...)
		switch {
		case t.Kind == markup.Done:
			return nil
		case t.Kind != markup.Start || tokens.Depth() > 1:
			r.out.Buf = append(r.out.Buf, t.Tag...)
		default:
			tag.Set(borrow.String(t.Tag), t.Empty, r.HTML)
			if err := r.writeTag(&tag, tag.Name(), set, false); err != nil {
				return err
			}
		}
	}
}
