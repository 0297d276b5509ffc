package render

import (
	"slices"
	"strings"

	"github.com/talstream/talstream/scope"
	"github.com/talstream/talstream/stream/internal/markup"
	"github.com/talstream/talstream/stream/internal/tal"
)

// attrs returns the attributes of the element whose statements are running.
func (r host) attrs() (scope.Value, error) {
	if r.Feed != nil && r.current.Open == nil { // the statements are a rule's own, and not its template's
		tag, dtd := r.Feed.Matched().Tag()
		return r.attributesOf(tag, nil, dtd)
	}
	return r.attributesOf(r.current.Text, r.current.Context, r.Compiler.DTD)
}

// attributesOf returns those of a tag, without statements if it is a template's, and without declarations.
func (r host) attributesOf(text string, context *tal.Context, dtd *markup.DTD) (scope.Value, error) {
	var tag markup.StartTag
	if context == nil {
		tag.Set(text, false, false)
	} else {
		r.Compiler.Strip(&tag, text, false, context)
	}
	var attrs scope.Members
	for _, a := range tag.Kept {
		name := a.NameIn(text)
		if _, isDeclaration := markup.Declares(name); isDeclaration {
			continue
		}
		if r.language.HTML {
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
func (r host) elements() (scope.Value, error) {
	var items []scope.Value
	for _, open := range r.openTags() {
		dtd := r.Compiler.DTD
		if open.Context == nil {
			_, dtd = r.Feed.Matched().Tag()
		} else if _, own := r.Compiler.Strip(new(markup.StartTag), open.Text, false, open.Context); own {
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
func (r host) openTags() (tags []tal.OpenTag) {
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
	if r.Feed != nil {
		tags = r.Feed.AppendOpenTags(tags)
	} else if r.Template != nil {
		tags = r.Template.AppendOpenTags(tags, r.macro != nil)
	}
	slices.Reverse(tags)
	return tags
}
