package stream

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// attrs returns the attributes of the element whose statements are running.
func (r *renderer) attrs() (scope.Value, error) {
	if s := r.subject; s != nil && r.inRule() {
		return r.attributesOf(s.tree.Tag(s.node), nil, s.tree.DTD)
	}
	return r.attributesOf(r.current.Text, r.current.Context, r.compiler.DTD)
}

// attributesOf returns those of a tag, without statements if it is a template's, and without declarations.
func (r *renderer) attributesOf(text string, context *tal.Context, dtd *markup.DTD) (scope.Value, error) {
	var tag tal.Tag
	if context == nil {
		tag.Set(text, false, false)
	} else {
		r.compiler.Strip(&tag, text, false, context)
	}
	var attrs scope.Members
	for _, a := range tag.Kept {
		name := a.NameIn(text)
		if _, isDeclaration := markup.Declares(name); isDeclaration {
			continue
		}
		if r.HTML {
			attrs.Set(name, scope.StringOf(strings.Clone(markup.HTMLValue(a.ValueIn(text)))))
			continue
		}
		value, err := dtd.Value(tag.Name(), name, a.ValueIn(text))
		if err != nil {
			return scope.Value{}, scope.Faultf("ValueError", "%v", err)
		}
		attrs.Set(name, scope.StringOf(strings.Clone(value)))
	}
	return attrs.Object(), nil
}

// elements returns the open elements, outermost first.
func (r *renderer) elements() (scope.Value, error) {
	var items []scope.Value
	for _, open := range r.openTags() {
		dtd := r.compiler.DTD
		if open.Context == nil {
			dtd = r.subject.tree.DTD
		} else if _, own := r.compiler.Strip(new(tal.Tag), open.Text, false, open.Context); own {
			continue
		}
		attrs, err := r.attributesOf(open.Text, open.Context, dtd)
		if err != nil {
			return attrs, err
		}
		var item scope.Members
		item.Set("name", scope.StringOf(strings.Clone(markup.TagName(open.Text))))
		item.Set("attrs", attrs)
		items = append(items, item.Object())
	}
	return scope.ListOf(items), nil
}

// openTags lists the start tags around the current element, and its own. Those of a document
// under rules have no Context.
func (r *renderer) openTags() (tags []tal.OpenTag) {
	// The compiled elements, from the inside out, and back through each jump.
	open, frame := r.current.Open, r.macro
	for open != nil || frame != nil {
		if open != nil {
			tags = append(tags, *open)
		}
		if frame == nil || open != nil && open != frame.to.Open {
			open = open.Outer
			continue
		}
		if open = frame.from.Open; open != nil {
			open = open.Outer // the element that jumped is not written
		}
		frame = frame.outer
	}
	if s := r.subject; s != nil {
		for tag := range r.ancestry(s.tree, s.node) {
			tags = append(tags, tal.OpenTag{Text: tag})
		}
	}
	// Each reader knows the elements that are open around its innermost live one.
	for i, l := range slices.Backward(r.lives) {
		if i+1 < len(r.lives) && r.lives[i+1].reader == l.reader {
			continue
		}
		if l.DefineMacro == "" && (l.UseMacro == nil || r.macro == nil) {
			tags = append(tags, tal.OpenTag{Text: l.Text, Context: l.Context})
		}
		for depth := l.depth - 1; depth > 0; depth-- {
			tags = append(tags, tal.OpenTag{Text: string(l.reader.Open(depth)), Context: l.Context})
		}
	}
	slices.Reverse(tags)
	return tags
}
