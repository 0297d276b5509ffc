package tal

import (
	"cmp"
	"slices"
	"strings"

	"github.com/talstream/talstream/eval"
	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/writer"
)

// Shortcut is a flat form of the common elements, those that only set attributes and text: literal
// runs, merged as far as they can be, with a value between each two. It does not apply if a value
// turns out to be default or markup, or fails; then the elements are run in the general way.
type Shortcut struct {
	Pieces []Piece
	Tail   string

	Ops      int      // how many ops it stands for, if it is a Body's
	owner    *Element // of the pieces that are added
	Children bool     // it is only the start tag of its element
}

// Piece is a literal run and a value.
type Piece struct {
	writer.Slot
	Value    *eval.Expr
	Owner    *Element
	Path     []scope.Key // of the Value, if it has one
	SameRoot bool        // that starts as the one before does
	InString bool        // the value is a part of a string:
}

// few bounds the ops of a Shortcut, which all run again if it declines, and the attributes that it sets.
const few = 16

// add puts a piece behind the Tail.
func (s *Shortcut) add(p Piece) {
	p.Slot, p.Path, p.SameRoot = p.Slot.Behind(s.Tail), p.Value.Path(), false
	p.Owner = cmp.Or(p.Owner, s.owner)
	if n := len(s.Pieces); n > 0 && p.Path != nil && s.Pieces[n-1].Path != nil {
		p.SameRoot = p.Path[0].Is(s.Pieces[n-1].Path[0])
	}
	s.Pieces, s.Tail = append(s.Pieces, p), ""
}

// text adds an expression. The literal parts of a string: are escaped here, once.
func (s *Shortcut) text(e *Expr, mode markup.Mode, attribute string) bool {
	literals, values := e.Parts()
	if literals == nil {
		s.add(Piece{Slot: writer.Slot{Mode: mode, Attribute: attribute}, Value: e.Expr})
		return true
	}
	s.Tail += attribute
	for i, literal := range literals {
		escaped, err := markup.Escape([]byte(s.Tail), literal, mode, nil)
		if s.Tail = string(escaped); err != nil {
			return false
		}
		if i < len(values) {
			s.add(Piece{Slot: writer.Slot{Mode: mode}, Value: values[i], InString: true})
		}
	}
	if attribute != "" {
		s.Tail += `"`
	}
	return true
}

// join adds another Shortcut behind a literal run.
func (s *Shortcut) join(literal string, next *Shortcut) {
	s.Tail += literal
	for _, p := range next.Pieces {
		s.add(p)
	}
	s.Tail += next.Tail
}

// shortcut returns the flat form of one repetition of a compiled element, or nil.
func (l *Language) shortcut(el *Element) *Shortcut {
	content := el.Content
	if el.Ordered || el.Switch != nil || el.OmitTag != nil || el.Tag != nil || el.SetsDeclarations || el.MayRepeatAttribute() || el.Declares && el.NoTags || content != nil && content.Mode != markup.InText {
		return nil
	}
	s, tags := &Shortcut{Tail: el.Lead, owner: el}, !el.NoTags && !el.Replace
	if tags && !l.flattenTag(s, el) || !tags && el.Attributes != nil {
		return nil
	}
	switch {
	case content != nil:
		if literals, _ := content.Value.Parts(); l.HTML && literals != nil && strings.HasPrefix(literals[0], "\n") {
			return nil // behind a <pre> it needs another
		}
		if !s.text(content.Value, markup.InText, "") {
			return nil
		}
	case len(el.Body.Ops) == 0 && tags:
		s.Tail += el.Body.Tail
	default:
		s.Children = true
	}
	if tags && !s.Children {
		if s.Tail += el.End; el.Empty && content != nil {
			s.Tail += "</" + el.Name() + ">"
		}
	}
	return s
}

func (l *Language) flattenTag(s *Shortcut, el *Element) bool {
	if !l.distinct(el.Attributes) {
		return false
	}
	s.Tail += el.Text[:el.NameEnd]
	tail, done := []byte(s.Tail), make([]bool, len(el.Attributes))
	set := func(i int, space, name string) bool {
		s.Tail, done[i] = string(tail), true
		ok := s.text(el.Attributes[i].Value, markup.InAttribute, space+name+`="`)
		tail = []byte(s.Tail)
		return ok
	}
	for _, kept := range el.Kept {
		name := kept.NameIn(el.Text)
		if i := slices.IndexFunc(el.Attributes, func(a Assignment) bool { return l.SameName(a.Name, name) }); i < 0 {
			tail = el.AppendKept(tail, &kept)
		} else if !set(i, el.Space(&kept), l.Spelling(name, &el.Attributes[i])) {
			return false
		}
	}
	for i, a := range el.Attributes {
		if !done[i] && !set(i, " ", a.Name) {
			return false
		}
	}
	s.Tail = string(el.AppendTail(tail, el.Content != nil))
	return true
}

// joinShortcuts gives one Shortcut to each run of ops that need nothing else.
func (body *Body) joinShortcuts() {
	var run *Shortcut
	for i := range body.Ops {
		op := &body.Ops[i]
		el, s := op.Element, op.Element.Shortcut
		if s == nil || s.Children || markup.OpensSeam(op.Text) || el.Defines != nil || el.Case != nil || el.Condition != nil || el.Repeats != nil || el.OnError != nil {
			run = nil
			continue
		}
		if run == nil || run.Ops == few {
			run = new(Shortcut)
			op.Run = run
		}
		run.join(op.Text, s)
		run.Ops++
	}
}

// flattenRule sets Flat, Added and Text.
func (l *Language) flattenRule(r *Rule) {
	r.Flat = r.Body == nil && r.Rename == "" && r.Defines == nil && r.Repeats == nil && r.OnError == nil &&
		r.OmitTag == nil && r.Tag == nil && !r.SetsNames && !r.NoTags && !r.Replace && !r.Ordered && l.distinct(r.Attributes)
	if r.Flat && r.Content != nil {
		r.Text = &Shortcut{owner: r.Element}
		r.Flat = r.Content.Mode == markup.InText && r.Text.text(r.Content.Value, markup.InText, "")
	}
	if r.Flat && r.Attributes != nil {
		r.Added = &Shortcut{owner: r.Element}
		for _, a := range r.Attributes {
			r.Flat = r.Flat && r.Added.text(a.Value, markup.InAttribute, " "+a.Name+`="`)
		}
	}
}

// distinct reports whether a few assignments have different names, and none is boolean.
func (l *Language) distinct(all []Assignment) bool {
	for i, a := range all {
		if i == few || a.Boolean || a.Name == "" || slices.ContainsFunc(all[:i], func(b Assignment) bool { return l.SameName(a.Name, b.Name) }) {
			return false
		}
	}
	return true
}
